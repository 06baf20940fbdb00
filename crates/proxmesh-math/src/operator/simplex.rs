//! The simplex.

use super::indicator::indicator;
use crate::{Prox, Real};

/// The indicator of x ≥ 0 and Σⱼ xⱼ = `total`.
///
/// Its prox is max(x − τ, 0). Michelot's iteration finds τ in at most n passes, with no sorting.
#[derive(Clone, Copy, Debug)]
pub struct Simplex<T> {
    /// Not negative.
    pub total: T,
}

impl<T: Real> Prox<T> for Simplex<T> {
    fn value(&self, x: &[T]) -> T {
        let (sum, least) =
            x.iter().fold((T::ZERO, T::ZERO), |(sum, least), &x| (sum + x, least.min(x)));
        indicator((sum - self.total).abs().max(-least), self.total)
    }

    fn prox(&self, _: T, x: &mut [T]) {
        // A common shift changes nothing, and this one keeps large entries from swamping the total.
        let top = x.iter().copied().fold(-T::INFINITY, T::max);
        x.iter_mut().for_each(|x| *x -= top);
        let mut level = -self.total;
        for _ in 0..x.len() {
            let above = x.iter().filter(|&&x| x >= level);
            let (count, sum) = above.fold((T::ZERO, T::ZERO), |(n, sum), &x| (n + T::ONE, sum + x));
            let next = (sum - self.total) / count;
            if next <= level {
                break;
            }
            level = next;
        }
        x.iter_mut().for_each(|x| *x = (*x - level).max(T::ZERO));
    }
}
