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
    request::{intent::Intent, options::EffectivePolicy},
    state::{
        passage::{Effect, Fate},
        snapshot::State,
        subscription::{Priced, Subscription},
    },
    time::instant::Instant,
    values::refusal::Refusal,
};

pub(super) const MAX_WAITING: usize = 12;

/// What joins the changes that wait.
#[derive(Default)]
pub(super) struct Arrivals {
    pub new: Option<Intent>,
    /// Changes that were cancelled, and may wait again.
    pub returning: Vec<Intent>,
}

/// What laying out did to the changes that were there before.
#[derive(Default)]
pub(super) struct Shuffle {
    pub effects: Vec<Effect>,
    pub displaces: Vec<Displacement>,
    /// The changes that it cancelled, and those that could not come back.
    pub dropped: Vec<Intent>,
}

impl Shuffle {
    pub fn note(&mut self, intent: &Intent, fate: Fate) {
        self.effects.push(intent.meets(fate));
        let outcome = if fate == Fate::Cancelled { Outcome::Cancelled } else { Outcome::Repriced };
        self.displaces.push(Displacement { change_id: intent.id, outcome });
    }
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

impl Subscription {
    /// For a subscription as of now, at the version that the change at hand makes.
    pub(super) fn lay_out(
        &mut self,
        context: Context,
        arrivals: Arrivals,
        shuffle: &mut Shuffle,
    ) -> Result<(), Refusal> {
        let mut candidates = self.candidates(context, arrivals);
        if candidates.is_empty() {
            return Ok(());
        }
        let mut state = self.state.advanced(context.contract, context.now);
        let (mut reached, mut tab, mut disturbed) = (context.now, Tab::new(state.purse), false);
        while let Some(Candidate { intent, origin, was_at }) = take_next(context, &mut candidates, &state, reached) {
            if intent.at > reached {
                state.advance(context.contract, intent.at.plus(-1));
                (reached, tab) = (intent.at, Tab::new(state.purse));
            }
            let priced = match &origin {
                Origin::Waiting(was)
                    if !disturbed && (was.at(), was.record.prior_state) == (intent.at, state.version) =>
                {
                    was.clone()
                }
                Origin::New => Arc::new(price(context, intent, state.clone(), &tab, Pass::First)?),
                Origin::Waiting(_) | Origin::Returning => {
                    let again = Intent { revision: self.version, ..intent.clone() };
                    let Ok(mut priced) = price(context, again, state.clone(), &tab, Pass::Again) else {
                        if matches!(origin, Origin::Waiting(_)) {
                            shuffle.note(&intent, Fate::Cancelled);
                        }
                        shuffle.dropped.push(Intent { at: was_at, ..intent });
                        continue;
                    };
                    if let Origin::Waiting(was) = &origin {
                        priced.record.displaces.clone_from(&was.record.displaces);
                    }
                    shuffle.note(
                        &priced.intent,
                        if matches!(origin, Origin::Returning) { Fate::Restored } else { Fate::Repriced },
                    );
                    disturbed = true;
                    Arc::new(priced)
                }
            };
            tab.add(&priced.record);
            state.clone_from(&priced.state);
            self.waiting.push(priced);
        }
        if self.waiting.len() > MAX_WAITING {
            return Err(Refusal::invalid(
                "",
                format!("at most {MAX_WAITING} changes can wait at once; cancel one first"),
            ));
        }
        Ok(())
    }

    fn candidates(&mut self, context: Context, Arrivals { new, returning }: Arrivals) -> Vec<Candidate> {
        let waiting = self.waiting.drain(..).map(|was| Candidate::new(was.intent.clone(), Origin::Waiting(was)));
        let mut candidates: Vec<_> = waiting.chain(new.map(|intent| Candidate::new(intent, Origin::New))).collect();
        for mut intent in returning {
            let is_back = candidates.iter().any(|other| other.intent.version == intent.version);
            if !is_back && intent.at > context.now && candidates.len() < MAX_WAITING {
                intent.in_slot &= !candidates.iter().any(|other| other.intent.in_slot);
                candidates.push(Candidate::new(intent, Origin::Returning));
            }
        }
        candidates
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
