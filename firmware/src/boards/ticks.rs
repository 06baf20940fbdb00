//! A 64-bit count from a 32-bit timer.

/// It has to be updated at least once per wrap of the timer.
#[derive(Default)]
pub struct Ticks(u64);

impl Ticks {
    /// The full count, given the timer's.
    pub fn update(&mut self, low: u32) -> u64 {
        self.0 += u64::from(low.wrapping_sub(self.0 as u32));
        self.0
    }
}
