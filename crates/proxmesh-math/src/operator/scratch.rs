//! Working space for operators, whose methods take `&self`.

use core::cell::RefCell;

use crate::{Buffer, CapacityError, Real, Storage};

/// One spare vector.
pub(super) struct Scratch<T: Real, S: Storage>(RefCell<S::Vector<T>>);

impl<T: Real, S: Storage> Scratch<T, S> {
    pub fn new(dimension: usize) -> Result<Self, CapacityError> {
        Ok(Self(RefCell::new(Buffer::zeros(dimension)?)))
    }

    /// Runs `work` on `output` and the spare vector. If their lengths differ, `output` becomes NaN,
    /// which every solver reports.
    pub fn lend(&self, output: &mut [T], work: impl FnOnce(&mut [T], &mut [T])) {
        match self.0.try_borrow_mut() {
            Ok(mut spare) if spare.len() == output.len() => work(output, &mut spare),
            _ => output.fill(T::of(f64::NAN)),
        }
    }
}
