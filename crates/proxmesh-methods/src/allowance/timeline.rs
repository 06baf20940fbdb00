//! What a node knows for certain about another node's clock.
//!
//! A timeline is the clock of the node that founded it. The others never take it for their own:
//! they keep a bound on each side. A late frame gives a looser bound, and never a wrong one.

/// Microseconds.
pub(super) type Micros = u64;

/// How far two clocks may run apart, in millionths of the time that passes on either.
#[derive(Clone, Copy, Debug)]
pub(super) struct Drift(u64);

impl Drift {
    /// For clocks that are each within `ppm` of true time, which is at most 200,000.
    pub fn between_clocks_of(ppm: u32) -> Self {
        Self((2_000_000 * u64::from(ppm)).div_ceil(1_000_000 - u64::from(ppm)))
    }

    /// The most that passes on any clock while `time` passes on another.
    pub fn longest(self, time: Micros) -> Micros {
        time.saturating_add(self.error(time))
    }

    /// The least.
    pub fn shortest(self, time: Micros) -> Micros {
        time.saturating_sub(self.error(time))
    }

    fn error(self, time: Micros) -> Micros {
        time.checked_mul(self.0).map_or(Micros::MAX, |product| product.div_ceil(1_000_000))
    }
}

/// A bound on the timeline, and when it held by the node's own clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub at: Micros,
    pub time: Micros,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Timeline {
    /// Drawn at random by its founder.
    pub name: u64,
    /// Whether this node is the founder.
    pub is_own: bool,
    drift: Drift,
    lower: Bound,
    upper: Bound,
}

impl Timeline {
    /// The node's own clock, set to `start.time`.
    pub fn found(name: u64, drift: Drift, start: Bound) -> Self {
        Self { name, is_own: true, drift, lower: start, upper: start }
    }

    /// Another node's.
    pub fn follow(name: u64, drift: Drift, lower: Bound, upper: Bound) -> Self {
        Self { name, is_own: false, drift, lower, upper }
    }

    /// The founder's bounds stay exact.
    pub fn tick(&mut self, now: Micros) {
        if self.is_own {
            self.lower = Bound { at: now, time: self.lower.time + (now - self.lower.at) };
            self.upper = self.lower;
        }
    }

    /// Takes a lower bound that holds now, if it is the better one.
    pub fn raise(&mut self, lower: Bound) {
        if !self.is_own && lower.time > self.earliest(lower.at) {
            self.lower = lower;
        }
    }

    /// Takes an upper bound, if it is the better one at `now`.
    pub fn cap(&mut self, now: Micros, upper: Bound) {
        let capped = Self { upper, ..*self };
        if !self.is_own && capped.latest(now) < self.latest(now) {
            *self = capped;
        }
    }

    /// The least that the timeline can show at `now`.
    pub fn earliest(&self, now: Micros) -> Micros {
        self.lower.time.saturating_add(self.drift.shortest(now.saturating_sub(self.lower.at)))
    }

    /// The most that it can show at the moment `at`, which may be past.
    pub fn latest(&self, at: Micros) -> Micros {
        match at.checked_sub(self.upper.at) {
            Some(since) => self.upper.time.saturating_add(self.drift.longest(since)),
            None => self.upper.time.saturating_sub(self.drift.shortest(self.upper.at - at)),
        }
    }

    /// A moment before which the timeline has surely not passed `time`.
    pub fn not_before(&self, time: Micros) -> Micros {
        let ahead = time.checked_sub(self.upper.time);
        ahead.map_or(0, |ahead| self.upper.at.saturating_add(self.drift.shortest(ahead)))
    }

    /// A moment by which it has surely reached `time`.
    pub fn not_after(&self, time: Micros) -> Micros {
        self.lower.at.saturating_add(self.drift.longest(time.saturating_sub(self.lower.time)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_hold_for_the_fastest_and_the_slowest_clock() {
        for ppm in [0, 40, 500, 200_000] {
            let start = Bound { at: 7_000, time: 1_000_000 };
            let timeline = Timeline::follow(1, Drift::between_clocks_of(ppm), start, start);
            let (fast, slow) = (1_000_000 + u64::from(ppm), 1_000_000 - u64::from(ppm));
            for (own_rate, founders_rate) in [(fast, slow), (slow, fast)] {
                for seconds in [1, 300, 86_400] {
                    let now = start.at + seconds * own_rate;
                    let shown = start.time + seconds * founders_rate;
                    assert!((timeline.earliest(now)..=timeline.latest(now)).contains(&shown));
                    let moments = timeline.not_before(shown)..=timeline.not_after(shown);
                    assert!(moments.contains(&now), "{ppm} ppm, {seconds} s");
                }
            }
        }
    }
}
