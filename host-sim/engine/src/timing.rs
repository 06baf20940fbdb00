//! One node's own time: when it starts, how fast its clock runs, and when it sleeps.

use proxmesh_node::Micros;

use crate::Conditions;
use crate::chance::{Chance, GilbertChain, Purpose};

pub(super) struct Timing {
    /// The node's microseconds in one of the simulator's.
    rate: f64,
    first_round: u64,
    /// Draws the moment within a round at which it starts; `None` for the round's beginning.
    phase: Option<Chance>,
    sleep: Option<Box<GilbertChain>>,
}

impl Timing {
    pub(super) fn new(conditions: &Conditions, seed: u64, node: usize) -> Self {
        let Conditions { drift_ppm, rate_spread, start_rounds, sleep, sleep_rounds, .. } =
            *conditions;
        let chance = |purpose| Chance::new(seed, purpose, [node as u64, 0]);
        let drift = 1e-6 * drift_ppm * (2.0 * chance(Purpose::Drift).draw(0) - 1.0);
        Self {
            rate: (1.0 + drift) * libm::pow(rate_spread, chance(Purpose::Rate).draw(0) - 0.5),
            first_round: (f64::from(start_rounds) * chance(Purpose::Start).draw(0)) as u64,
            phase: (start_rounds > 0).then(|| chance(Purpose::Phase)),
            sleep: (sleep > 0.0)
                .then(|| GilbertChain::new(chance(Purpose::Sleep), sleep, sleep_rounds).into()),
        }
    }

    /// The round in which the node is first switched on.
    pub(super) fn first_round(&self) -> u64 {
        self.first_round
    }

    /// How far into a round the node starts, after `boots` earlier starts.
    pub(super) fn phase(&self, boots: u64, period: Micros) -> Micros {
        self.phase.map_or(0, |chance| (chance.draw(boots) * period as f64) as Micros)
    }

    pub(super) fn is_asleep(&self, round: u64) -> bool {
        self.sleep.as_ref().is_some_and(|sleep| sleep.is_bad(round))
    }

    /// What the node's clock shows at the simulator's `time`.
    #[inline]
    pub(super) fn shown(&self, time: Micros) -> Micros {
        if self.rate == 1.0 { time } else { self.scaled(time) }
    }

    // Out of line, or the conversions would be made for exact clocks too, at every frame.
    #[inline(never)]
    fn scaled(&self, time: Micros) -> Micros {
        (time as f64 * self.rate) as Micros
    }

    /// The simulator's time once the node's clock has reached `shown`.
    pub(super) fn when(&self, shown: Micros) -> Micros {
        if self.rate == 1.0 { shown } else { ((shown as f64 + 0.5) / self.rate).ceil() as Micros }
    }
}
