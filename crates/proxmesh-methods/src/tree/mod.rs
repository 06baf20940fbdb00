//! A proximal Newton method whose quadratic models are summed along a spanning tree.
//!
//! ```text
//! up     (H_i, q_i) = own model at the current x + the last sums heard from the children
//! root   x ≈ argmin ½ xᵀHx − qᵀx + g(x), warm-started
//! down   x, with a number that says which is newer
//! ```
//!
//! Every message replaces the last one, so a lost frame only leaves an older value in place. The
//! node carries the beacons and times the turns: see [`OnTree`]. `docs/tree.md` describes the protocol.

mod answer;
mod contract;
mod inbox;
mod root;
mod router;
mod spanning;
mod tuning;
mod uplink;
mod urgency;

pub use contract::{Coverage, Delivery, Need, OnTree, PERFECT_LINK, Sweep, Turn, link_length};
pub use router::Router;
pub use spanning::{Label, Place, SpanningTree};
pub use tuning::{Parameters, Settings};

use proxmesh_math::solve::SolveError;
use proxmesh_math::summable::{LONGEST_MODEL, MOST_UNKNOWNS, Summable, dense_len};
use proxmesh_math::vector::{add_scaled, distance, is_finite};
use proxmesh_math::{Buffer, BuildError, CapacityError, Cost, Real, Storage};

use self::answer::Answer;
use self::inbox::Inbox;
use self::root::Root;
use self::uplink::{Form, Uplink};
use self::urgency::Urgency;
use crate::{
    Catalogued, Context, Convexity, Facts, Links, Message, Method, Part, Profile, Recipient,
    SettingError,
};

/// The most values in a message: a model, and the number of nodes in the sum.
pub const LONGEST_MESSAGE: usize = LONGEST_MODEL + 1;

/// A node repeats each of its two messages at least once in this many rounds.
const REFRESH: u8 = 16;

/// The most frames that a rationed node can save up.
const MOST_CREDIT: i32 = 4;

/// What a message is. Sums, and the answers of a whole network, take one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tag {
    /// A subtree's sum. The version, below 32, names all of it but q.
    Sum { form: Form, version: u8 },
    /// The root's answer, with its number below 64.
    Answer { number: u8, coverage: Coverage },
    /// Asks a child for its whole sum.
    Request,
}

impl Tag {
    fn encode(self) -> u32 {
        match self {
            Self::Sum { form: Form::Linear, version } => version.into(),
            Self::Sum { form: Form::Whole, version } => 32 + u32::from(version),
            Self::Answer { number, coverage: Coverage::Whole } => 64 + u32::from(number),
            Self::Answer { number, coverage: Coverage::Mending } => 128 + u32::from(number),
            Self::Answer { number, coverage: Coverage::Short } => 192 + u32::from(number),
            Self::Request => 256,
        }
    }

    fn decode(tag: u32) -> Option<Self> {
        if tag == Self::Request.encode() {
            return Some(Self::Request);
        }
        Some(match u8::try_from(tag).ok()? {
            version @ ..32 => Self::Sum { form: Form::Linear, version },
            tag @ 32..64 => Self::Sum { form: Form::Whole, version: tag - 32 },
            tag @ 64..128 => Self::Answer { number: tag - 64, coverage: Coverage::Whole },
            tag @ 128..192 => Self::Answer { number: tag - 128, coverage: Coverage::Mending },
            tag @ 192.. => Self::Answer { number: tag - 192, coverage: Coverage::Short },
        })
    }
}

/// What goes out in the present turn.
#[derive(Clone, Copy, Debug, Default)]
struct Outgoing {
    sum: Option<Form>,
    answer: bool,
}

/// One node's state in `tree`, for up to 10 unknowns. Its storage needs room for at least 4.
pub struct Tree<T: Real, S: Storage> {
    parameters: Parameters,
    unknowns: usize,
    is_filter: bool,
    answer: Answer<T, S>,
    uplink: Uplink<T, S>,
    /// One per slot.
    inboxes: S::List<Inbox<T>>,
    root: Root,
    router: Router,
    urgency: Urgency,
    /// The present turn's sweep, unless the node has to stay silent.
    sweep: Option<Sweep>,
    outgoing: Outgoing,
    /// The rounds that have begun, less the frames that have gone out.
    credit: i32,
    frames_sent: u32,
}

impl<T: Real, S: Storage> Tree<T, S> {
    fn has_children(&self) -> bool {
        self.inboxes.iter().any(Inbox::is_child)
    }

    /// How often to send a message, so that a link that delivers this many 255ths misses all copies
    /// with at most this chance.
    fn copies(delivery: u8, miss: f32) -> u8 {
        let (loss, mut copies) = (1.0 - f32::from(delivery) / 255.0, 1);
        let mut missed = loss;
        while missed > miss && copies < REFRESH {
            (missed, copies) = (missed * loss, copies + 1);
        }
        copies
    }

    /// Brings a filter and the answer in line: the one that has changed replaces the other.
    fn follow_filter(&mut self, cost: &mut dyn Summable<T>) {
        if let Some(filter) = cost.filter() {
            if self.answer.take_arrival() {
                filter.import(self.answer.values());
            } else {
                filter.export(self.answer.values_mut());
            }
        }
    }

    /// Writes this subtree's sum.
    fn add_up(&mut self, cost: &dyn Summable<T>, sum: &mut [T]) -> Result<(), SolveError> {
        let (nodes, model) = sum.split_last_mut().ok_or(SolveError::Shape)?;
        *nodes = T::ONE;
        cost.add_model(self.estimate(), model);
        if !is_finite(model) {
            return Err(SolveError::NonFinite);
        }
        for inbox in self.inboxes.iter_mut() {
            let Some(theirs) = inbox.sum() else { continue };
            if sum.iter().zip(theirs).all(|(&a, &b)| (T::TWO * (a + b)).is_finite()) {
                add_scaled(sum, T::ONE, theirs);
            } else {
                inbox.clear();
            }
        }
        Ok(())
    }

    fn choose_messages(&mut self, sweep: Sweep) {
        let mut sum = self.uplink.is_due();
        let mut answer = self.answer.is_due();
        if sweep == Sweep::Up {
            // A node that will send an answer in this round saves a frame by sending both then.
            (sum, answer) = (sum && !answer, false);
        } else {
            let (sum_age, answer_age) = (self.uplink.age(), self.answer.age());
            let ages = || sum_age.into_iter().chain(answer_age);
            let is_idle = !(sum || answer) && ages().all(|age| age >= self.parameters.heartbeat);
            let overdue = if is_idle { ages().max().unwrap_or(REFRESH) } else { REFRESH };
            sum |= sum_age >= Some(overdue);
            answer |= answer_age >= Some(overdue) && !(is_idle && sum);
            self.inboxes.iter_mut().for_each(Inbox::begin_request);
        }
        self.outgoing = Outgoing { sum: sum.then(|| self.uplink.send()), answer };
        if answer {
            self.answer.send();
        }
    }
}

impl<T: Real, S: Storage> OnTree<T> for Tree<T, S> {
    fn router(&mut self) -> &mut Router {
        &mut self.router
    }

    fn prepare(&mut self, turn: Turn<'_>) -> bool {
        let Parameters { miss_chance, is_rationed, nodes, .. } = self.parameters;
        let parent = self.router.tree().parent;
        if parent != self.uplink.parent() {
            self.uplink.change_parent(parent);
            self.root = Root::new(nodes);
        }
        if let Some(slot) = parent {
            self.forget(slot);
            self.uplink.copies = Self::copies((turn.delivery)(slot), miss_chance);
        }
        // A child that is awake also overhears other neighbours, so an answer needs fewer copies than
        // a sum. For the same reason a leaf passes it on where frames get lost.
        let is_overheard = turn.sweep != Sweep::Both;
        let miss = if is_overheard { Real::sqrt(miss_chance) } else { miss_chance };
        let copies = |slot| Self::copies((turn.delivery)(slot), miss);
        let children = (0..self.inboxes.len()).filter(|&slot| self.inboxes[slot].is_child());
        let as_leaf = || parent.map_or(1, |slot| (is_overheard && copies(slot) > 1).into());
        self.answer.copies = children.map(copies).max().unwrap_or_else(as_leaf);

        let spent = turn.frames_sent.wrapping_sub(self.frames_sent).min(REFRESH.into());
        (self.credit, self.frames_sent) = (self.credit - spent as i32, turn.frames_sent);
        let reserve = i32::from(turn.sweep == Sweep::Up && self.has_children());
        self.sweep = (!is_rationed || self.credit > reserve).then_some(turn.sweep);
        self.sweep.is_some()
    }

    fn end_sample(&mut self, cost: &mut dyn Cost<T>) {
        self.root.begin_sample(self.parameters.gather_rounds);
        self.urgency.begin_sample();
        if let Some(cost) = cost.summable().filter(|_| self.is_filter) {
            self.follow_filter(cost);
            self.inboxes.iter_mut().for_each(Inbox::expire);
            self.uplink.renew();
            self.answer.expire();
        }
    }

    fn is_joined(&self) -> bool {
        self.router.tree().parent.is_some() || self.has_children()
    }

    fn coverage(&self) -> Coverage {
        if self.router.tree().is_settled() { self.answer.coverage() } else { Coverage::Mending }
    }

    fn is_mending(&self) -> bool {
        // A filter's sums hold other nodes in each time step, so its coverage is never known.
        !self.is_filter && self.coverage() == Coverage::Mending
    }

    fn need(&self, slot: usize) -> Need {
        let (parent, rounds) = (self.router.tree().parent, self.parameters.rounds);
        let is_child = self.inboxes.get(slot).is_some_and(Inbox::is_child);
        if is_child || parent == Some(slot) || self.coverage() == Coverage::Mending {
            Need::Always
        } else if self.urgency.is_overdue(rounds) && parent.is_some() {
            Need::Now
        } else {
            Need::Seldom
        }
    }
}

impl<T: Real, S: Storage> Method<T> for Tree<T, S> {
    fn begin(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        self.outgoing = Outgoing::default();
        self.inboxes.iter_mut().for_each(Inbox::end_request);
        let cost = context.cost.summable().ok_or(SolveError::Shape)?;
        self.follow_filter(cost);
        let Some(sweep) = self.sweep else { return Ok(()) };
        let mut sum = [T::ZERO; LONGEST_MESSAGE];
        let sum = &mut sum[..self.uplink.len()];
        self.add_up(cost, sum)?;
        if self.uplink.parent().is_some() {
            self.uplink.offer(sum, self.unknowns, context.rng);
        } else if sweep != Sweep::Up {
            let resolution = T::of_f32(self.parameters.resolution);
            self.root.step(cost, sum, &mut self.answer, resolution)?;
        }
        self.choose_messages(sweep);
        Ok(())
    }

    fn compose(&self, to: Recipient, index: usize, values: &mut [T]) -> Option<Message> {
        let (tag, from) = match to {
            _ if index > 0 => return None,
            Recipient::All if self.outgoing.answer => {
                let (number, coverage) = (self.answer.number()?, self.answer.coverage());
                (Tag::Answer { number, coverage }, self.answer.values())
            }
            Recipient::Link(slot) if Some(slot) == self.uplink.parent() => {
                let form = self.outgoing.sum?;
                let (version, sum) = self.uplink.message(form, self.unknowns);
                (Tag::Sum { form, version }, sum)
            }
            Recipient::Link(slot) if self.inboxes.get(slot)?.is_requesting() => {
                (Tag::Request, &[T::ZERO][..])
            }
            _ => return None,
        };
        Some(Message::copy(tag.encode(), from, values))
    }

    fn hear(&mut self, slot: usize, part: Part<'_, T>) {
        let Some(inbox) = self.inboxes.get_mut(slot) else { return };
        let parent = self.uplink.parent();
        match Tag::decode(part.tag) {
            Some(Tag::Sum { form: Form::Whole, version }) => {
                inbox.hear_whole(version, part, self.uplink.len());
            }
            Some(Tag::Sum { form: Form::Linear, version }) => {
                inbox.hear_linear(version, part, self.unknowns);
            }
            Some(Tag::Answer { number, coverage }) => {
                if let Some(values) = inbox.assemble(part, self.answer.values().len()) {
                    match parent {
                        None => self.answer.hear_as_root(number, values),
                        Some(parent) => {
                            // The first answers, and those of a tree that mends, say nothing of how the readings change.
                            let is_steady = self.answer.coverage() != Coverage::Mending;
                            let moved = if is_steady {
                                distance(self.answer.values(), values)
                            } else {
                                T::ZERO
                            };
                            if self.answer.hear(number, coverage, values, parent == slot) {
                                self.urgency.hear(moved.to_f32(), self.parameters.gather_rounds);
                            }
                        }
                    }
                }
            }
            Some(Tag::Request) if parent == Some(slot) => self.uplink.renew(),
            Some(Tag::Request) | None => {}
        }
    }

    fn end(&mut self, context: &mut Context<'_, T>) -> Result<(), SolveError> {
        self.follow_filter(context.cost.summable().ok_or(SolveError::Shape)?);
        self.credit = (self.credit + 1).clamp(-MOST_CREDIT, MOST_CREDIT);
        self.urgency.tick();
        self.uplink.tick();
        self.answer.tick();
        self.root.tick();
        Ok(())
    }

    fn forget(&mut self, slot: usize) {
        self.inboxes.get_mut(slot).into_iter().for_each(Inbox::clear);
    }

    fn estimate(&self) -> &[T] {
        self.answer.unknowns()
    }

    fn longest_message(&self) -> usize {
        self.uplink.len().max(self.answer.values().len())
    }

    fn pace(&self) -> u16 {
        self.parameters.heartbeat.into()
    }

    fn on_tree(&mut self) -> Option<&mut dyn OnTree<T>> {
        Some(self)
    }
}

impl<T: Real, S: Storage> Catalogued<T> for Tree<T, S> {
    const PROFILE: Profile = Profile {
        links: Links::Chosen,
        convexity: Convexity::ConvexOrRanges,
        needs_rounds: false,
        survives_loss: true,
        own_constraints: false,
        online: true,
        ..Profile::CLASSIC
    };

    type Settings = Settings;
    type Parameters = Parameters;

    fn plan(settings: &Settings, facts: &Facts) -> Result<Parameters, SettingError> {
        tuning::plan(settings, facts)
    }

    fn new(
        parameters: Parameters,
        cost: &mut dyn Cost<T>,
        slots: usize,
    ) -> Result<Self, BuildError> {
        let unknowns = cost.dimension();
        if !parameters.are_valid() {
            return Err(BuildError::Parameters);
        }
        let filter = cost.summable().ok_or(BuildError::Unsuited)?.filter();
        if unknowns > MOST_UNKNOWNS {
            return Err(CapacityError { needed: unknowns, capacity: MOST_UNKNOWNS }.into());
        }
        let lengths = filter.map(|filter| (filter.model_len(), filter.state_len()));
        let (model_len, answer_len) = lengths.unwrap_or((dense_len(unknowns), unknowns));
        if ![model_len, answer_len].iter().all(|len| (unknowns..=LONGEST_MODEL).contains(len)) {
            return Err(BuildError::Unsuited);
        }
        let mut answer = Answer::new(unknowns, answer_len)?;
        cost.start(&mut answer.values_mut()[..unknowns]);
        Ok(Self {
            parameters,
            unknowns,
            is_filter: lengths.is_some(),
            answer,
            uplink: Uplink::new(model_len + 1)?,
            inboxes: Buffer::filled(slots, Inbox::new())?,
            root: Root::new(parameters.nodes),
            router: Router::new(parameters.root, parameters.span),
            urgency: Urgency::default(),
            sweep: None,
            outgoing: Outgoing::default(),
            credit: 1,
            frames_sent: 0,
        })
    }
}
