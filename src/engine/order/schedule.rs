//! Laying out the waiting changes: by instant, then in the order accepted, each priced on what the one before leaves.

use std::sync::Arc;

use super::{draft::Context, price::Pass, timeline::Timeline, timing::period_end};
use crate::engine::{
    record::change::{Displacement, Outcome},
    request::{
        accepted::{AcceptedOrder, Statement, Step, Withdrawal},
        action::Action,
        options::EffectivePolicy,
        order::Fault,
    },
    state::{
        passage::{Effect, Fate},
        snapshot::State,
        subscription::{PricedOrder, Subscription},
    },
    time::instant::Instant,
    values::{counters::Version, refusal::Refusal},
};

const MAX_WAITING: usize = 12;
/// What comes back is never turned away for want of a place, so this bounds it.
const MAX_WAITING_AND_DISPLACED: usize = 48;

/// What laying out did to the changes that were there before.
#[derive(Default)]
pub(super) struct Repercussions {
    pub effects: Vec<Effect>,
    pub displaces: Vec<Displacement>,
    /// What comes back if the change at hand is reverted.
    pub cancelled: Vec<AcceptedOrder>,
}

enum Origin {
    New,
    Waiting(Arc<PricedOrder>),
    Returning,
}

struct Candidate {
    order: AcceptedOrder,
    origin: Origin,
    /// Its instant before it was laid out.
    was_at: Instant,
}

impl Candidate {
    fn new(order: AcceptedOrder, origin: Origin) -> Self {
        Self { was_at: order.at, order, origin }
    }
}

/// A subscription whose waiting changes are being laid out again.
pub(super) struct Schedule<'a> {
    context: Context<'a>,
    /// As of now, at the version that the request makes.
    next: Subscription,
    candidates: Vec<Candidate>,
    /// The version of the order at hand, if there is one.
    at_hand: Option<Version>,
    /// Whether that order is among those that wait.
    it_waits: bool,
    others: Repercussions,
}

impl<'a> Schedule<'a> {
    pub fn new(context: Context<'a>, mut next: Subscription) -> Self {
        let candidates = next.waiting.drain(..).map(|was| Candidate::new(was.order.clone(), Origin::Waiting(was)));
        Self {
            context,
            candidates: candidates.collect(),
            next,
            at_hand: None,
            it_waits: false,
            others: Repercussions::default(),
        }
    }

    /// Takes out what the order replaces or withdraws.
    pub fn make_room_for(&mut self, order: &AcceptedOrder) {
        self.at_hand = Some(order.version);
        let replaced = self.cancel(|earlier| order.replaces == Some(earlier.version));
        self.others.cancelled.extend(replaced);
        for earlier in self.candidates.iter_mut().map(|it| &mut it.order).chain(&mut self.next.displaced) {
            let withdrawals = order.withdraws.iter().filter(|withdrawal| withdrawal.from == earlier.version);
            for Withdrawal { key, statement, .. } in withdrawals.copied().collect::<Vec<_>>() {
                earlier.withdraw(key, statement, order.version);
            }
        }
    }

    pub fn add(&mut self, order: AcceptedOrder) {
        self.it_waits = true;
        self.candidates.push(Candidate::new(order, Origin::New));
    }

    /// Cancels the waiting changes that match, and returns them.
    pub fn cancel(&mut self, matches: impl Fn(&AcceptedOrder) -> bool) -> Vec<AcceptedOrder> {
        let cancelled: Vec<AcceptedOrder> =
            self.candidates.extract_if(.., |it| matches(&it.order)).map(|it| it.order).collect();
        for order in &cancelled {
            self.note(order, Fate::Cancelled);
            self.release(order.version, self.context.now);
        }
        cancelled
    }

    /// Brings back what the change of this version cancelled or withdrew.
    pub fn undo(&mut self, version: Version, cancelled: Vec<AcceptedOrder>) {
        self.release(version, self.context.now);
        for order in cancelled {
            if self.next.displaced.iter().all(|displaced| displaced.version != order.version) {
                self.bring_back(order, self.context.now);
            }
        }
        let open = self.candidates.iter_mut().map(|it| &mut it.order).chain(&mut self.next.displaced);
        open.for_each(|order| order.restore(version));
    }

    /// The changes that this one displaced may wait again.
    fn release(&mut self, version: Version, after: Instant) {
        let released: Vec<_> = self.next.displaced.extract_if(.., |it| it.displaced_by == Some(version)).collect();
        released.into_iter().for_each(|order| self.bring_back(order, after));
    }

    fn bring_back(&mut self, order: AcceptedOrder, after: Instant) {
        let open = || self.candidates.iter().map(|it| &it.order).chain(self.next.waiting.iter().map(|it| &it.order));
        if order.at > after && open().all(|other| other.version != order.version) {
            let is_pending = order.is_pending && !open().any(|other| other.is_pending);
            self.candidates
                .push(Candidate::new(AcceptedOrder { is_pending, displaced_by: None, ..order }, Origin::Returning));
        }
    }

    pub fn lay_out(mut self) -> Result<(Subscription, Repercussions), Fault> {
        if self.candidates.is_empty() {
            return Ok((self.next, self.others));
        }
        let mut timeline = Timeline::starting_with(self.context, &self.next.state);
        let mut is_disturbed = false;
        while let Some(candidate) = take_next(self.context, &mut self.candidates, &timeline.state, timeline.reached) {
            timeline.reach(candidate.order.at);
            let priced = match &candidate.origin {
                Origin::Waiting(was)
                    if !is_disturbed
                        && was.order == candidate.order
                        && was.record.prior_state == timeline.state.version =>
                {
                    was.clone()
                }
                Origin::New => {
                    let mut priced = timeline.price(candidate.order, Pass::First)?;
                    if priced.order.steps.iter().all(|step| step.also_for.is_none()) {
                        priced.check_has_effect()?;
                    }
                    // A `resume` that withdrew a pause has done its work, whenever it is priced again.
                    priced.order.withdraws.retain(|withdrawal| withdrawal.statement == Statement::Pause);
                    priced.order.replaces = None;
                    Arc::new(priced)
                }
                Origin::Waiting(_) | Origin::Returning => {
                    let Some(priced) = self.price_again(&candidate, &timeline) else {
                        self.displace(candidate, timeline.reached);
                        continue;
                    };
                    is_disturbed = true;
                    priced
                }
            };
            timeline.pass(self.next.waiting.push_mut(priced));
        }
        let (waiting, displaced) = (self.next.waiting.len(), self.next.displaced.len());
        if (self.it_waits && waiting > MAX_WAITING) || waiting + displaced > MAX_WAITING_AND_DISPLACED {
            let detail = format!("at most {MAX_WAITING} changes can wait at once; cancel one first");
            return Err(Refusal::invalid("", detail).into());
        }
        Ok((self.next, self.others))
    }

    /// `None` if it is left with no effect.
    fn price_again(&mut self, candidate: &Candidate, timeline: &Timeline) -> Option<Arc<PricedOrder>> {
        let mut priced = timeline.price(candidate.order.clone(), Pass::Again).ok()?;
        let was = if let Origin::Waiting(was) = &candidate.origin { Some(was) } else { None };
        let is_edited = was.is_some_and(|was| was.order.steps != priced.order.steps);
        // A customer who gets there first must not thereby be rid of what staff have planned.
        let is_kept = self.context.asker.is_customer() && !priced.order.author.is_customer();
        if priced.idle && (is_edited || !(is_kept || was.is_some_and(|was| was.idle))) {
            return None;
        }
        priced.record.displaces = was.map(|was| was.record.displaces.clone()).unwrap_or_default();
        if let Some(was) = was.filter(|was| !is_edited && was.record.has_figures_of(&priced.record)) {
            priced.warn(was.later_warnings.clone());
            return Some(Arc::new(priced));
        }
        priced.order.revision = self.next.version;
        self.others.cancelled.extend(self.at_hand.and_then(|version| priced.order.only_withdrawn_by(version)));
        let priced = Arc::new(priced);
        self.note(
            &priced.order,
            if was.is_some() { Fate::Repriced(priced.clone()) } else { Fate::Restored(priced.clone()) },
        );
        Some(priced)
    }

    /// Cancels a change that has no effect any more, and remembers because of which other.
    fn displace(&mut self, Candidate { order, origin, was_at }: Candidate, reached: Instant) {
        let was_waiting = matches!(origin, Origin::Waiting(_));
        if was_waiting {
            self.note(&order, Fate::Cancelled);
        }
        self.release(order.version, reached.plus(-1).max(self.context.now));
        let order = AcceptedOrder { at: was_at, ..order };
        let in_the_way = self.next.in_the_way_of(&order);
        let cause = match self.at_hand {
            Some(version) if order.withdrawn_by(version).next().is_some() => None,
            Some(version) if was_waiting || in_the_way.is_none() => self.it_waits.then_some(version),
            _ => in_the_way,
        };
        match cause {
            Some(_) => self.next.displaced.push(AcceptedOrder { displaced_by: cause, ..order }),
            None => self.others.cancelled.push(order),
        }
    }

    fn note(&mut self, order: &AcceptedOrder, fate: Fate) {
        let outcome = if fate == Fate::Cancelled { Outcome::Cancelled } else { Outcome::Repriced };
        let withdrawn = self.at_hand.iter().flat_map(|version| order.withdrawn_by(*version)).collect();
        self.others.displaces.push(Displacement { change_id: order.id, outcome, withdrawn });
        self.others.effects.push(order.meets(fate));
    }
}

impl Subscription {
    /// The version of the last waiting change that can have left this one with no effect.
    pub(crate) fn in_the_way_of(&self, order: &AcceptedOrder) -> Option<Version> {
        let bears_on = |one: &Step, step: &Step| match (&one.action, &step.action) {
            (Action::End, _) => true,
            (Action::Change(_), Action::Change(_)) if one.key == step.key => one.statements().any(|statement| {
                step.statements().any(|it| it == statement)
                    || (step.meant_for.is_some() && statement != Statement::Seats)
            }),
            (Action::Remove(_), _) => one.key == step.key,
            (one, other) => {
                std::mem::discriminant(one) == std::mem::discriminant(other) && !matches!(one, Action::Change(_))
            }
        };
        let bears_on_it = |earlier: &&AcceptedOrder| {
            earlier.steps.iter().any(|one| order.steps.iter().any(|step| bears_on(one, step)))
        };
        let earlier = || self.waiting.iter().rev().map(|waiting| &waiting.order).filter(|it| it.at <= order.at);
        earlier().find(bears_on_it).or(earlier().next()).map(|earlier| earlier.version)
    }
}

/// The change that takes effect next, once everything up to `reached` has. One set for a period's end follows that
/// end, unless it has been reached.
fn take_next(context: Context, candidates: &mut Vec<Candidate>, state: &State, reached: Instant) -> Option<Candidate> {
    for Candidate { order, .. } in candidates.iter_mut().filter(|candidate| candidate.order.at != reached) {
        let follows = order.policy == EffectivePolicy::EndOfPeriod;
        let end = follows.then(|| period_end(context.contract.calendar, order, state, reached)).flatten();
        // A pause puts off no wish for other terms, so it holds on whichever day billing resumes.
        let stays = state.pause.is_some() && !order.is_planned() && order.actions().all(Action::is_swap);
        let end = end.filter(|end| !stays || *end < order.at);
        // With no period to end, it waits for its date if it has one, and otherwise stays where it was.
        order.at = end.or(order.not_before.filter(|date| *date > reached)).unwrap_or(order.at.max(reached));
    }
    // The period of an add-on that another waiting change brings is not known until that one has been priced.
    let is_early = |order: &AcceptedOrder| {
        let key = order.timed_by();
        order.policy == EffectivePolicy::EndOfPeriod && candidates.iter().any(|other| other.order.adds(key))
    };
    let next = (0..candidates.len()).min_by_key(|index| {
        let order = &candidates[*index].order;
        (is_early(order), order.at, order.version)
    })?;
    let taken = candidates.swap_remove(next);
    for later in candidates.iter_mut().filter(|later| taken.order.adds(later.order.timed_by())) {
        if later.order.policy == EffectivePolicy::EndOfPeriod {
            later.order.at = taken.order.at.plus(1);
        }
    }
    Some(taken)
}
