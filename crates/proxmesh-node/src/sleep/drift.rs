//! How fast another node's clock runs against this one's, learnt from the times of its frames.

use proxmesh_wire::turn::Timing;

use super::rhythm::Rhythm;
use crate::Micros;

/// The rate at which the two clocks are as far apart as their tolerances allow.
const FULL_RATE: i64 = 1 << 14;
/// The rate is a mean over about this long, so that it follows the temperature.
const MEMORY: Micros = 300_000_000;
/// Since it was measured, the rate may have changed by the tolerances over this.
const WANDER: u64 = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Drift {
    /// Above 0 if the other's frames come later and later.
    rate: i16,
    /// The rounds over which it was measured.
    pub(super) rounds: u8,
}

/// When a frame is expected, against the time at which equal clocks would have it.
pub(super) struct Forecast {
    pub(super) delay: i64,
    /// How far from there it may start.
    pub(super) guard: Micros,
}

impl Drift {
    /// After a frame that was `delay` late, `elapsed` and this many `rounds` after the one before.
    pub(super) fn after(
        self,
        delay: i64,
        elapsed: Micros,
        rounds: u16,
        sender: Timing,
        rhythm: Rhythm,
    ) -> Self {
        let surprise = delay - self.delay(rhythm.most_drift(sender, elapsed));
        let most = rhythm.most_drift(sender, rhythm.rounds(self.rounds.into()) + elapsed);
        let rate = i64::from(self.rate) + surprise * FULL_RATE / (most as i64).max(1);
        let longest = (MEMORY / u64::from(rhythm.period)).clamp(1, u8::MAX.into());
        Self {
            rate: rate.clamp(i16::MIN.into(), i16::MAX.into()) as i16,
            rounds: (u64::from(self.rounds) + u64::from(rounds)).min(longest) as u8,
        }
    }

    fn delay(self, most_drift: Micros) -> i64 {
        most_drift as i64 * i64::from(self.rate) / FULL_RATE
    }

    /// For a frame that is due `elapsed` after the last.
    pub(super) fn forecast(self, elapsed: Micros, sender: Timing, rhythm: Rhythm) -> Forecast {
        let (margin, most) = (rhythm.guard(sender, 0), rhythm.most_drift(sender, elapsed));
        // Each end of the measurement may have been off by the margin.
        let error =
            (2 * margin).saturating_mul(elapsed).checked_div(rhythm.rounds(self.rounds.into()));
        match error.map(|error| error + most / WANDER).filter(|&doubt| doubt < most) {
            Some(doubt) => Forecast { delay: self.delay(most), guard: margin + doubt },
            None => Forecast { delay: 0, guard: margin + most },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_drift_is_forecast_within_a_narrow_guard() {
        let (period, timing) = (3_000_000, Timing::CRYSTAL);
        let rhythm = Rhythm { period, timing };
        // 70 ppm, and frames that are timed up to 100 µs wrong.
        let delays = (0..60).map(|k| 210 + if k % 2 == 0 { 100 } else { -100 });
        let learn = |drift: Drift, delay| drift.after(delay, period.into(), 1, timing, rhythm);
        let drift = delays.fold(Drift::default(), learn);
        let Forecast { delay, guard } = drift.forecast(rhythm.rounds(32), timing, rhythm);
        assert!(delay.abs_diff(32 * 210) < guard / 2, "{delay} {guard}");
        assert!(guard < rhythm.guard(timing, rhythm.rounds(32)) / 5, "{guard}");
    }
}
