//! The adaptive penalty: how a node tunes ρ while it runs.
//!
//! Over a window of rounds it compares how far its multipliers λ have moved with how far ρx has.
//! Where λ does most of the moving the nodes are slow to agree, and ρ goes up. Where x does, their
//! mean is slow to arrive, and ρ goes down. Windows lengthen, so ρ settles.

use core::ops::RangeInclusive;

use proxmesh_math::vector::{add_scaled, copy, distance, dot, rows, set_scaled};
use proxmesh_math::{Buffer, CapacityError, Real};
use rand_core::Rng;

/// A factor of two, in the fixed-point logarithms of this file.
const OCTAVE: i32 = 1 << 10;
/// The distance between two penalties that a tag can name.
const INDEX_STEP: i32 = OCTAVE / 4;
/// The penalty stays within this of the planned one.
const LARGEST_SHIFT: i32 = 15 * OCTAVE;
/// A bias toward larger penalties: one that is too large costs fewer rounds than one that is too
/// small by the same factor.
const UPWARD_BIAS: i32 = 3 * OCTAVE / 10;
/// The terms of a random-sign sketch may cancel, which makes its logarithm about this much too low.
const SKETCH_BIAS: i32 = 8 * OCTAVE / 10;
/// The rounds of the first window. Each is a seventh longer than the last.
const SHORTEST_WINDOW: u16 = 3;
const LONGEST_WINDOW: u16 = 256;
/// From this age on, the penalty doubles or halves, and the windows shorten, if the logarithm of λ's
/// movement over that of ρx lies outside this range.
const OLD: u16 = 200;
const UNCLEAR_EXCESS: RangeInclusive<i32> = -3 * OCTAVE..=2 * OCTAVE;
/// It does so this often at most, until it has been calm for 65,535 rounds. The iterates of a linear
/// program circle, so each case can look clear, and a penalty that never settles keeps them circling.
const MOST_LEAPS: u8 = 12;
/// A window with this many times the last one's squared movement means that the problem has changed.
const RESTART_RATIO: f32 = 1e4;
/// Where ‖z‖² is this many times ‖ρx‖², the rounding of z shows in x. A node at rest then raises a
/// lowered penalty again.
const ROUNDING_RATIO: f64 = 256.0;

/// A penalty, as a number of quarter octaves from the planned one. Zero is the planned one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct PenaltyIndex(i8);

impl PenaltyIndex {
    /// In seven bits, so that it takes one byte on the air.
    #[inline]
    pub fn tag(self) -> u32 {
        u32::from(self.0 as u8 & 0x7f)
    }

    pub fn of_tag(tag: u32) -> Option<Self> {
        (tag < 0x80).then_some(Self((tag << 1) as i8 >> 1))
    }

    /// The multiple of the planned penalty: 1, 1.25, 1.5, 1.75, 2, 2.5, and so on, both ways.
    pub fn factor<T: Real>(self) -> T {
        T::of_f32(f32::from_bits(1f32.to_bits().wrapping_add_signed(i32::from(self.0) << 21)))
    }
}

/// log₂ in [`OCTAVE`]s, plus a constant, to within a tenth of an octave. It needs no `libm` in flash.
fn logarithm(value: f32) -> i32 {
    value.to_bits() as i32 / ((1 << 23) / OCTAVE)
}

/// The node's values as a window ends.
pub(super) struct Snapshot<'a, T> {
    pub penalty: T,
    pub x: &'a [T],
    /// z_j = ρx + λ_j, a row per slot.
    pub edges: &'a [T],
    pub degree: usize,
}

impl<T: Real> Snapshot<'_, T> {
    /// Σ_j ±λ_j. With random signs its squared change is that of all the λ_j on average, and it takes
    /// the memory of one.
    fn sketch(&self, signs: u32, sketch: &mut [T]) {
        let sign =
            |slot: usize| if signs.rotate_right(slot as u32) & 1 == 0 { T::ONE } else { -T::ONE };
        let edges = rows(self.edges, self.x.len()).enumerate();
        let balance = edges.clone().fold(T::ZERO, |sum, (slot, _)| sum + sign(slot));
        set_scaled(sketch, -balance * self.penalty, self.x);
        edges.for_each(|(slot, z)| add_scaled(sketch, sign(slot), z));
    }
}

/// `B` holds as many values as a [`Snapshot`]'s x.
pub(super) struct Adaptation<T, B> {
    /// The logarithm of the penalty over the planned one.
    level: i32,
    /// Movement below this fraction of the values' size may be rounding.
    floor: T,
    /// The rounds since the start or the last surge, and those left in this window.
    age: u16,
    left: u16,
    /// How often the penalty has doubled or halved.
    leaps: u8,
    movement: f32,
    /// What the window began with.
    x: B,
    sketch: B,
    signs: u32,
}

impl<T: Real, B: Buffer<T>> Adaptation<T, B> {
    pub fn new(start: &[T], floor: T) -> Result<Self, CapacityError> {
        let mut x = B::zeros(start.len())?;
        copy(&mut x, start);
        let (sketch, left) = (Buffer::zeros(start.len())?, SHORTEST_WINDOW);
        Ok(Self {
            level: 0,
            floor,
            age: 0,
            left,
            leaps: 0,
            movement: f32::MAX,
            x,
            sketch,
            signs: 0,
        })
    }

    pub fn penalty_index(&self) -> PenaltyIndex {
        PenaltyIndex((self.level + INDEX_STEP / 2).div_euclid(INDEX_STEP) as i8)
    }

    /// Moves toward a neighbour's penalty, since a mismatch slows the edge. This also brings a node
    /// that has restarted to what the others have found.
    pub fn follow(&mut self, theirs: PenaltyIndex, degree: usize) {
        let gap =
            (i32::from(theirs.0) * INDEX_STEP).clamp(-LARGEST_SHIFT, LARGEST_SHIFT) - self.level;
        self.level += 3 * gap / (5 * degree.max(1) as i32);
    }

    /// A round has passed.
    pub fn tick(&mut self, now: &Snapshot<'_, T>, scratch: &mut [T], rng: &mut dyn Rng) {
        (self.age, self.left) = (self.age.saturating_add(1), self.left.saturating_sub(1));
        if self.left > 0 {
            return;
        }
        now.sketch(self.signs, scratch);
        let (primal, dual) =
            (now.penalty * distance(now.x, &self.x), distance(scratch, &self.sketch));
        let (primal, dual) = (T::of_count(now.degree) * primal * primal, dual * dual);
        let size = dot(now.edges, now.edges);
        // A drift that is too slow for one window adds up over several.
        if now.degree > 0 && primal + dual > self.floor * self.floor * size {
            self.correct(primal.to_f32(), dual.to_f32(), now.degree);
            self.signs = rng.next_u32();
            copy(&mut self.x, now.x);
            now.sketch(self.signs, &mut self.sketch);
        } else if T::of(ROUNDING_RATIO) * now.penalty * now.penalty * dot(now.x, now.x) < size {
            self.level = (self.level + 2 * OCTAVE).min(self.level.max(0));
        }
        self.left = (SHORTEST_WINDOW + self.age / 7).min(LONGEST_WINDOW);
    }

    /// Takes the squared movements of ρx and of λ.
    fn correct(&mut self, primal: f32, dual: f32, degree: usize) {
        let excess = (logarithm(dual) - logarithm(primal)) / 2;
        let bias = if degree > 1 { UPWARD_BIAS + SKETCH_BIAS } else { UPWARD_BIAS };
        // Where the cost is linear and no constraint is met, λ stands still under any penalty. Such
        // nodes must not outweigh the others, so the way down is the slower one.
        let mut change = (excess + bias).clamp(-OCTAVE / 2, OCTAVE) / 2;
        // Old nodes' windows are long, and after faults they end at different times. Neighbours then
        // undo each small change before another node makes it too, so a clear case gets a large one.
        if self.age == u16::MAX {
            self.leaps = 0;
        }
        if self.age >= OLD && self.leaps < MOST_LEAPS && !UNCLEAR_EXCESS.contains(&excess) {
            self.leaps += 1;
            change = excess.signum() * OCTAVE;
            self.age /= 2;
        }
        self.level = (self.level + change).clamp(-LARGEST_SHIFT, LARGEST_SHIFT);
        if primal + dual > RESTART_RATIO * self.movement {
            self.age = 0;
        }
        self.movement = primal + dual;
    }
}
