//! When a reading is too old to count.

/// The time of the current step, and how long readings last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// Seconds.
    pub now: f64,
    max_age: f64,
}

impl Clock {
    /// With no `max_age`, readings last for ever.
    pub fn new(max_age: Option<f64>) -> Self {
        Self { now: 0.0, max_age: max_age.unwrap_or(f64::INFINITY) }
    }

    /// Whether a reading that was taken at the time `taken` no longer counts.
    pub fn has_expired(&self, taken: f64) -> bool {
        self.now - taken > self.max_age
    }
}
