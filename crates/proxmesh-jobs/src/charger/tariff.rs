//! Prices of energy that repeat. Times are hours on the readings' clock.

use proxmesh_math::{Buffer, BuildError, Packed, Storage};

use crate::parameters::require;

pub(super) struct Tariff<S: Storage> {
    start: f64,
    slot_hours: f64,
    prices: S::Vector<f32>,
}

impl<S: Storage> Tariff<S> {
    /// `start` is in seconds.
    pub fn new(start: f64, slot_seconds: f64, list: Packed<'_, f32>) -> Result<Self, BuildError> {
        require(start.is_finite() && slot_seconds.is_finite() && slot_seconds >= 1.0)?;
        require(!list.is_empty() && list.iter().all(f32::is_finite))?;
        let mut prices: S::Vector<f32> = Buffer::zeros(list.len())?;
        prices.iter_mut().zip(list.iter()).for_each(|(to, price)| *to = price);
        Ok(Self { start: start / 3600.0, slot_hours: slot_seconds / 3600.0, prices })
    }

    /// The whole repeats before `time`, its slot, and how much of that slot has passed.
    fn locate(&self, time: f64) -> (i64, usize, f64) {
        let (slots, count) = ((time - self.start) / self.slot_hours, self.prices.len() as i64);
        let whole = (slots as i64).saturating_sub(i64::from(slots < 0.0));
        (whole.div_euclid(count), whole.rem_euclid(count) as usize, slots - whole as f64)
    }

    pub fn price(&self, time: f64) -> f32 {
        self.prices.get(self.locate(time).1).copied().unwrap_or_default()
    }

    /// A clock that runs only while energy costs less than `price`.
    pub fn hours_below(&self, price: f32) -> impl Fn(f64) -> f64 + '_ {
        let count = move |slots| self.prices.iter().take(slots).filter(|&&it| it < price).count();
        let per_repeat = count(self.prices.len()) as f64;
        move |time| {
            let (repeats, slot, part) = self.locate(time);
            let part = if self.prices.get(slot).is_some_and(|&it| it < price) { part } else { 0.0 };
            self.slot_hours * (repeats as f64 * per_repeat + count(slot) as f64 + part)
        }
    }
}
