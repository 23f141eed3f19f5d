//! A subscription, with its state and the changes that wait.

use std::sync::Arc;

use super::form::{stored, stored_as, with_serde};
use crate::engine::*;

stored!(Contract {
    "currency" => currency,
    "calendar" => calendar,
    "start" => start,
    "tax_inclusive" => tax_inclusive optional,
});

stored!(State {
    "version" => version,
    "priced_through" => priced_through,
    "purse" => balance,
    "conditions" => conditions optional,
    "trial_end" => trial_end,
    "last_change_at" => last_change_at,
    "lapsed_at" => lapsed_at,
    "ended_at" => ended_at,
    "pause" => pause,
    "rate_plans" => rate_plans,
});

stored!(RatePlan {
    "slot" => key,
    "revision" => revision,
    "number" => number,
    "plan" => plan,
    "terms" => terms,
    "anchor" => anchor,
    "span" => span,
});

stored!(Span { "start" => start, "end" => end, "paid" => paid, "owed" => owed, "tax" => tax optional, "begun" => begun });
stored!(Balance { "balance" => amount, "tax" => tax });
stored!(Conditions { "tax" => tax optional, "discount" => discount });
stored!(Pause { "since" => since, "resume_at" => resume_at });
stored!(OwnPrice { "plan" => plan, "price" => price });

// A hold, whose figures are a promise.
stored!(PricedOrder {
    "intent" => order,
    "record" => record,
    "state" => state;
    dropped: Vec::new(), idle: false, later_warnings: Vec::new(), is_inherited: false,
});

/// The second release wrote a `record` and a `state`, and refuses a change that has none.
struct StoredChange {
    order: AcceptedOrder,
    displaces: Vec<Displacement>,
    later_warnings: Vec<String>,
    record: Option<Record>,
    state: Option<State>,
    dropped: Vec<usize>,
}

stored!(StoredChange {
    "intent" => order,
    "record" => record,
    "state" => state,
    "dropped" => dropped optional,
    "displaces" => displaces optional,
    "warnings" => later_warnings optional,
});

impl From<SavedChange> for StoredChange {
    fn from(change: SavedChange) -> Self {
        match change {
            SavedChange::Asked { order, displaces, later_warnings } => {
                Self { order: *order, displaces, later_warnings, record: None, state: None, dropped: Vec::new() }
            }
            SavedChange::Inherited(priced) => {
                let PricedOrder { order, record, state, dropped, .. } = Arc::unwrap_or_clone(priced);
                let (record, state) = (Some(record), Some(state));
                Self { order, displaces: Vec::new(), later_warnings: Vec::new(), record, state, dropped }
            }
        }
    }
}

impl From<StoredChange> for SavedChange {
    fn from(StoredChange { order, displaces, later_warnings, record, state, dropped }: StoredChange) -> Self {
        match record.zip(state) {
            Some((record, state)) => {
                Self::Inherited(Arc::new(PricedOrder { dropped, ..PricedOrder::new(order, record, state) }))
            }
            None => Self::Asked { order: Box::new(order), displaces, later_warnings },
        }
    }
}

struct StoredSubscription {
    id: Id,
    contract: Contract,
    version: Version,
    updated_at: Instant,
    next_key: RatePlanKey,
    state: State,
    waiting: Option<Vec<StoredChange>>,
    displaced: Vec<AcceptedOrder>,
    hold: Option<Arc<PricedOrder>>,
    prices_left: Vec<OwnPrice>,
}

stored!(StoredSubscription {
    "id" => id,
    "contract" => contract,
    "version" => version,
    "updated_at" => updated_at,
    "slots_used" => next_key,
    "state" => state,
    "waiting" => waiting,
    "dormant" => displaced optional,
    "hold" => hold,
    "prices_left" => prices_left optional,
});

stored_as!(Subscription => StoredSubscription, save, load);

fn save(subscription: &Subscription) -> StoredSubscription {
    let Subscription { id, contract, version, updated_at, next_key, state, waiting, displaced, hold, prices_left } =
        subscription.clone();
    let waiting = (!waiting.is_empty()).then(|| waiting.iter().map(|it| SavedChange::of(it).into()).collect());
    StoredSubscription { id, contract, version, updated_at, next_key, state, waiting, displaced, hold, prices_left }
}

fn load(stored: StoredSubscription) -> Result<Subscription, Refusal> {
    let StoredSubscription {
        id,
        contract,
        version,
        updated_at,
        next_key,
        state,
        waiting,
        displaced,
        hold,
        prices_left,
    } = stored;
    let bare = Subscription {
        id,
        contract,
        version,
        updated_at,
        next_key,
        state,
        waiting: Vec::new(),
        displaced,
        hold,
        prices_left,
    };
    let mut subscription = bare.reopen(waiting.into_iter().flatten().map(SavedChange::from).collect())?;
    find_what_the_hold_replaces(&mut subscription);
    find_what_displaced_each(&mut subscription);
    Ok(subscription)
}

/// A hold by a single route replaces the change that was pending when it was made.
fn find_what_the_hold_replaces(Subscription { hold, waiting, .. }: &mut Subscription) {
    if let Some(PricedOrder { order: held, .. }) = hold.as_mut().map(Arc::make_mut).filter(|it| it.order.is_pending) {
        let mut earlier = waiting.iter().map(|it| &it.order).filter(|order| order.version < held.version);
        held.replaces = earlier.find(|order| order.is_pending).map(|order| order.version);
    }
}

/// The second release did not keep what a change was cancelled because of.
fn find_what_displaced_each(subscription: &mut Subscription) {
    for place in 0..subscription.displaced.len() {
        let order = &subscription.displaced[place];
        let cancelled_it = |it: &Displacement| (it.change_id, it.outcome) == (order.id, Outcome::Cancelled);
        let listed = || subscription.waiting.iter().rfind(|it| it.record.displaces.iter().any(cancelled_it));
        let cause = order.displaced_by.or_else(|| listed().map(|it| it.order.version));
        subscription.displaced[place].displaced_by = cause.or_else(|| subscription.in_the_way_of(order));
    }
}

with_serde!(Subscription, State);
