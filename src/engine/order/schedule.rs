//! Laying out the waiting changes: by instant, then in the order accepted, each priced on what the one before leaves.

use std::sync::Arc;

use super::{
    draft::Context,
    price::{Pass, price},
    timing::period_end,
};
use crate::engine::{
    record::{
        bill::Tab,
        change::{Displacement, Outcome},
    },
    request::{
        action::Action,
        intent::{Intent, Statement, Withdrawal},
        options::EffectivePolicy,
    },
    state::{
        passage::{Effect, Fate},
        snapshot::State,
        subscription::{Priced, Subscription},
    },
    time::instant::Instant,
    values::refusal::Refusal,
};

const MAX_WAITING: usize = 12;
/// What comes back is never turned away for want of a place, so this bounds it.
const MAX_WAITING_AND_DISPLACED: usize = 48;

/// What laying out did to the changes that were there before.
#[derive(Default)]
pub(super) struct Shuffle {
    pub effects: Vec<Effect>,
    pub displaces: Vec<Displacement>,
    /// What comes back if the change at hand is reverted.
    pub cancelled: Vec<Intent>,
}

enum Origin {
    New,
    Waiting(Arc<Priced>),
    Returning,
}

struct Candidate {
    intent: Intent,
    origin: Origin,
    /// Its instant before it was laid out.
    was_at: Instant,
}

impl Candidate {
    fn new(intent: Intent, origin: Origin) -> Self {
        Self { was_at: intent.at, intent, origin }
    }
}

/// A subscription whose waiting changes are being laid out again.
pub(super) struct Schedule<'a> {
    context: Context<'a>,
    /// As of now, at the version that the request makes.
    next: Subscription,
    candidates: Vec<Candidate>,
    /// The version of the order at hand, if there is one, and whether it waits.
    order: Option<(i64, bool)>,
    shuffle: Shuffle,
}

impl<'a> Schedule<'a> {
    pub fn new(context: Context<'a>, mut next: Subscription) -> Self {
        let candidates = next.waiting.drain(..).map(|was| Candidate::new(was.intent.clone(), Origin::Waiting(was)));
        Self { context, candidates: candidates.collect(), next, order: None, shuffle: Shuffle::default() }
    }

    /// Takes out the pending change if the order replaces that, and whatever it withdraws.
    pub fn make_room_for(&mut self, order: &Intent) {
        self.order = Some((order.version, order.at > self.context.now));
        let replaced = self.cancel(|earlier| order.in_slot && earlier.in_slot && earlier.version < order.version);
        self.shuffle.cancelled.extend(replaced);
        for earlier in self.candidates.iter_mut().map(|it| &mut it.intent).chain(&mut self.next.dormant) {
            let withdrawals = order.withdraws.iter().filter(|withdrawal| withdrawal.from == earlier.version);
            for Withdrawal { slot, statement, .. } in withdrawals.copied().collect::<Vec<_>>() {
                earlier.withdraw(slot, statement, order.version);
            }
        }
    }

    pub fn add(&mut self, order: Intent) {
        self.candidates.push(Candidate::new(order, Origin::New));
    }

    /// Cancels the waiting changes that match, and returns them.
    pub fn cancel(&mut self, matches: impl Fn(&Intent) -> bool) -> Vec<Intent> {
        let cancelled: Vec<Intent> =
            self.candidates.extract_if(.., |it| matches(&it.intent)).map(|it| it.intent).collect();
        for intent in &cancelled {
            self.note(intent, Fate::Cancelled);
            self.release(intent.version, self.context.now);
        }
        cancelled
    }

    /// Brings back what the change of this version cancelled or withdrew.
    pub fn undo(&mut self, version: i64, cancelled: Vec<Intent>) {
        self.release(version, self.context.now);
        for intent in cancelled {
            if self.next.dormant.iter().all(|displaced| displaced.version != intent.version) {
                self.bring_back(intent, self.context.now);
            }
        }
        let open = self.candidates.iter_mut().map(|it| &mut it.intent).chain(&mut self.next.dormant);
        open.for_each(|intent| intent.restore(version));
    }

    /// The changes that this one displaced may wait again.
    fn release(&mut self, version: i64, after: Instant) {
        let released: Vec<_> = self.next.dormant.extract_if(.., |it| it.displaced_by == Some(version)).collect();
        released.into_iter().for_each(|intent| self.bring_back(intent, after));
    }

    fn bring_back(&mut self, intent: Intent, after: Instant) {
        let open = || self.candidates.iter().map(|it| &it.intent).chain(self.next.waiting.iter().map(|it| &it.intent));
        if intent.at > after && open().all(|other| other.version != intent.version) {
            let in_slot = intent.in_slot && !open().any(|other| other.in_slot);
            self.candidates.push(Candidate::new(Intent { in_slot, displaced_by: None, ..intent }, Origin::Returning));
        }
    }

    pub fn lay_out(mut self) -> Result<(Subscription, Shuffle), Refusal> {
        if self.candidates.is_empty() {
            return Ok((self.next, self.shuffle));
        }
        let context = self.context;
        let mut state = self.next.state.advanced(context.contract, context.now);
        let (mut reached, mut tab, mut disturbed) = (context.now, Tab::new(state.purse), false);
        let mut adds = false;
        while let Some(candidate) = take_next(context, &mut self.candidates, &state, reached) {
            if candidate.intent.at > reached {
                state.advance(context.contract, candidate.intent.at.plus(-1));
                (reached, tab) = (candidate.intent.at, Tab::new(state.purse));
            }
            let priced = match &candidate.origin {
                Origin::Waiting(was)
                    if !disturbed && was.intent == candidate.intent && was.record.prior_state == state.version =>
                {
                    was.clone()
                }
                Origin::New => {
                    adds = true;
                    let mut priced = price(context, candidate.intent, state.clone(), &tab, Pass::First)?.or_refuse()?;
                    priced.intent.withdraws.clear();
                    Arc::new(priced)
                }
                Origin::Waiting(_) | Origin::Returning => {
                    let Some(priced) = self.price_again(&candidate, &state, &tab) else {
                        self.displace(candidate, reached);
                        continue;
                    };
                    disturbed = true;
                    Arc::new(priced)
                }
            };
            tab.add(&priced.record);
            state.clone_from(&priced.state);
            self.next.waiting.push(priced);
        }
        let (waiting, displaced) = (self.next.waiting.len(), self.next.dormant.len());
        if (adds && waiting > MAX_WAITING) || waiting + displaced > MAX_WAITING_AND_DISPLACED {
            let detail = format!("at most {MAX_WAITING} changes can wait at once; cancel one first");
            return Err(Refusal::invalid("", detail));
        }
        Ok((self.next, self.shuffle))
    }

    /// `None` if it is left with no effect.
    fn price_again(&mut self, candidate: &Candidate, state: &State, tab: &Tab) -> Option<Priced> {
        let intent = Intent { revision: self.next.version, ..candidate.intent.clone() };
        let mut priced = price(self.context, intent, state.clone(), tab, Pass::Again).ok()?;
        let was = if let Origin::Waiting(was) = &candidate.origin { Some(was) } else { None };
        let is_edited = was.is_some_and(|was| was.intent.steps != priced.intent.steps);
        // A customer who gets there first must not thereby be rid of what staff have planned.
        let is_kept = self.context.asker.is_customer() && !priced.intent.author.is_customer();
        if priced.idle && (is_edited || !(is_kept || was.is_some_and(|was| was.idle))) {
            return None;
        }
        let fate = match was {
            None => Fate::Restored,
            Some(was) if !is_edited && was.record.has_figures_of(&priced.record) => {
                priced.record.warnings.clone_from(&was.record.warnings);
                Fate::Rebased
            }
            Some(_) => Fate::Repriced,
        };
        priced.record.displaces = was.map(|was| was.record.displaces.clone()).unwrap_or_default();
        if let Some(rest) = self.order.and_then(|(version, _)| priced.intent.only_withdrawn_by(version)) {
            self.shuffle.cancelled.push(rest);
        }
        self.note(&priced.intent, fate);
        Some(priced)
    }

    /// Cancels a change that has no effect any more, and remembers because of which other.
    fn displace(&mut self, Candidate { intent, origin, was_at }: Candidate, reached: Instant) {
        let was_waiting = matches!(origin, Origin::Waiting(_));
        if was_waiting {
            self.note(&intent, Fate::Cancelled);
        }
        self.release(intent.version, reached.plus(-1).max(self.context.now));
        let intent = Intent { at: was_at, ..intent };
        let in_the_way = self.next.in_the_way_of(&intent);
        let cause = match self.order {
            Some((version, _)) if intent.withdrawn_by(version).next().is_some() => None,
            Some((version, waits)) if was_waiting || in_the_way.is_none() => waits.then_some(version),
            _ => in_the_way,
        };
        match cause {
            Some(_) => self.next.dormant.push(Intent { displaced_by: cause, ..intent }),
            None => self.shuffle.cancelled.push(intent),
        }
    }

    fn note(&mut self, intent: &Intent, fate: Fate) {
        self.shuffle.effects.push(intent.meets(fate));
        let outcome = match fate {
            Fate::Rebased => return,
            Fate::Cancelled => Outcome::Cancelled,
            _ => Outcome::Repriced,
        };
        let withdrawn: Vec<Statement> =
            self.order.iter().flat_map(|(version, _)| intent.withdrawn_by(*version)).collect();
        self.shuffle.displaces.push(Displacement { change_id: intent.id, outcome, withdrawn: withdrawn.into() });
    }
}

impl Subscription {
    /// The version of the last waiting change that can have left this one with no effect.
    pub(crate) fn in_the_way_of(&self, intent: &Intent) -> Option<i64> {
        let is_for_terms = |intent: &Intent| intent.actions().all(|action| matches!(action, Action::SetTerms(_)));
        let bears_on_it = |earlier: &&Intent| {
            let shares_a_rate_plan = earlier.steps.iter().any(|one| intent.steps.iter().any(|it| it.slot == one.slot));
            earlier.actions().any(|action| *action == Action::End)
                || (shares_a_rate_plan && is_for_terms(earlier) == is_for_terms(intent))
        };
        let earlier = || self.waiting.iter().rev().map(|waiting| &waiting.intent).filter(|it| it.at <= intent.at);
        earlier().find(bears_on_it).or(earlier().next()).map(|earlier| earlier.version)
    }
}

/// The change that takes effect next, once everything up to `reached` has. One set for a period's end follows that
/// end, unless it has been reached.
fn take_next(context: Context, candidates: &mut Vec<Candidate>, state: &State, reached: Instant) -> Option<Candidate> {
    for Candidate { intent, .. } in candidates.iter_mut().filter(|candidate| candidate.intent.at != reached) {
        let follows = intent.policy == EffectivePolicy::EndOfPeriod;
        let end = follows.then(|| period_end(context.contract.calendar, intent, state, reached)).flatten();
        // With no period to end, it waits for its date if it has one, and otherwise stays where it was.
        intent.at = end.or(intent.not_before.filter(|date| *date > reached)).unwrap_or(intent.at.max(reached));
    }
    // The period of an add-on that another waiting change brings is not known until that one has been priced.
    let is_early = |intent: &Intent| {
        let slot = intent.timing_slot();
        intent.policy == EffectivePolicy::EndOfPeriod && candidates.iter().any(|other| other.intent.adds(slot))
    };
    let next = (0..candidates.len()).min_by_key(|index| {
        let intent = &candidates[*index].intent;
        (is_early(intent), intent.at, intent.version)
    })?;
    let taken = candidates.swap_remove(next);
    for later in candidates.iter_mut().filter(|later| taken.intent.adds(later.intent.timing_slot())) {
        if later.intent.policy == EffectivePolicy::EndOfPeriod {
            later.intent.at = taken.intent.at.plus(1);
        }
    }
    Some(taken)
}
