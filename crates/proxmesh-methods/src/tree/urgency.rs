//! When a sleeping node's answer is overdue, and worth waking for any neighbour.

/// An answer is overdue in this many last rounds of a time step.
const LAST_ROUNDS: u16 = 3;
/// The time steps over which the answer's recent movement is averaged, and its usual movement.
const RECENT: f32 = 4.0;
const USUAL: u8 = u8::MAX;

/// An old answer costs little while the readings hardly change, and most of a day's error comes from
/// its few lively spells. So a node listens harder only while the answer moves more than usual.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Urgency {
    /// The rounds since the time step began, and whether its answer has come.
    age: u16,
    has_answer: bool,
    /// How far the answer has moved in this time step.
    moved: f32,
    /// Two means of its square, and the time steps in the longer.
    recent: f32,
    usual: f32,
    steps: u8,
}

impl Urgency {
    pub(super) fn begin_sample(&mut self) {
        let square = Some(self.moved * self.moved).filter(|it| it.is_finite()).unwrap_or_default();
        self.steps += u8::from(self.steps < USUAL);
        self.recent += (square - self.recent) / RECENT;
        self.usual += (square - self.usual) / f32::from(self.steps);
        (self.age, self.has_answer, self.moved) = (0, false, 0.0);
    }

    pub(super) fn tick(&mut self) {
        self.age = self.age.saturating_add(1);
    }

    /// A new answer has come, this far from the last. One that comes before the sums have gathered
    /// belongs to the time step before.
    pub(super) fn hear(&mut self, distance: f32, gather_rounds: u16) {
        self.moved += distance;
        self.has_answer |= self.age >= gather_rounds;
    }

    /// For time steps of this many rounds.
    pub(super) fn is_overdue(&self, rounds: u16) -> bool {
        let is_late = (rounds.saturating_sub(LAST_ROUNDS)..rounds).contains(&self.age);
        is_late && !self.has_answer && self.recent > self.usual
    }
}
