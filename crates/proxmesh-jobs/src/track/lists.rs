//! Evidence and beliefs as the lists of numbers that go on the air.
//!
//! Each list starts with one value per coordinate of each target. The rest follows target by target.

use proxmesh_math::Real;
use proxmesh_math::summable::triangle_len;

use super::filter::{Belief, Evidence};

/// The sizes that the lists follow from.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// 2 or 3.
    pub axes: usize,
    pub targets: usize,
}

impl Shape {
    /// After q: H's lower triangle, the three counts and the sum of positions.
    fn evidence_rest(self) -> usize {
        triangle_len(self.axes) + 3 + self.axes
    }

    /// After the position: the velocity, the lower triangle of the position's covariance, the
    /// velocity's variance and the steps of a search that are left.
    fn belief_rest(self) -> usize {
        self.axes + triangle_len(self.axes) + 2
    }

    pub fn model_len(self) -> usize {
        self.targets * (self.axes + self.evidence_rest())
    }

    pub fn state_len(self) -> usize {
        self.targets * (self.axes + self.belief_rest())
    }

    /// The places of one target's values, where each has `rest` after its coordinates.
    fn places(self, target: usize, rest: usize) -> impl Iterator<Item = usize> {
        let (first, later) = (target * self.axes, self.targets * self.axes + target * rest);
        (first..first + self.axes).chain(later..later + rest)
    }

    /// The numbers of `evidence`, in the list's order.
    fn fields(self, evidence: &mut Evidence) -> impl Iterator<Item = &mut f64> {
        let Evidence { linear, hessian, support, ranges, search_ranges, anchors } = evidence;
        let rows = hessian.iter_mut().take(self.axes).enumerate();
        (linear.iter_mut().take(self.axes))
            .chain(rows.flat_map(|(i, row)| row.iter_mut().take(i + 1)))
            .chain([support, ranges, search_ranges])
            .chain(anchors.iter_mut().take(self.axes))
    }

    pub fn add_evidence<T: Real>(self, target: usize, mut evidence: Evidence, model: &mut [T]) {
        let places = self.places(target, self.evidence_rest());
        for (place, value) in places.zip(self.fields(&mut evidence)) {
            model.get_mut(place).into_iter().for_each(|sum| *sum += T::of(*value));
        }
    }

    pub fn evidence<T: Real>(self, target: usize, model: &[T]) -> Evidence {
        let (mut evidence, places) =
            (Evidence::default(), self.places(target, self.evidence_rest()));
        for (place, value) in places.zip(self.fields(&mut evidence)) {
            *value = model.get(place).map_or(0.0, |it| it.to_f64());
        }
        self.triangle().for_each(|(i, k)| evidence.hessian[k][i] = evidence.hessian[i][k]);
        evidence
    }

    fn triangle(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.axes.min(3)).flat_map(|i| (0..=i).map(move |k| (i, k)))
    }

    pub fn write_belief<T: Real>(self, target: usize, belief: &Belief, state: &mut [T]) {
        let values = (belief.mean.chunks(3).flat_map(|half| half.iter().copied().take(self.axes)))
            .chain(self.triangle().map(|(i, k)| belief.covariance[i][k]))
            .chain([belief.speed_variance(self.axes), belief.search.into()]);
        for (place, value) in self.places(target, self.belief_rest()).zip(values) {
            state.get_mut(place).into_iter().for_each(|to| *to = T::of(value));
        }
    }

    pub fn belief<T: Real>(self, target: usize, state: &[T]) -> Belief {
        let mut values = self.places(target, self.belief_rest()).filter_map(|at| state.get(at));
        let mut next = || values.next().map_or(0.0, |it| it.to_f64());
        let (mut mean, mut spread) = ([0.0; 6], [[0.0; 3]; 3]);
        mean.chunks_mut(3).flat_map(|it| it.iter_mut().take(self.axes)).for_each(|it| *it = next());
        for (i, k) in self.triangle() {
            spread[i][k] = next();
            spread[k][i] = spread[i][k];
        }
        let (speed_variance, search) = (next(), next());
        let mut belief = Belief::vague(self.axes, [0.0; 3], speed_variance, (search + 0.5) as u8);
        belief.mean = mean;
        belief
            .covariance
            .iter_mut()
            .zip(spread)
            .for_each(|(to, row)| to[..3].copy_from_slice(&row));
        belief
    }
}
