//! An order being worked out. Actions edit terms and leave spans alone, so each rate plan is settled once.

use crate::engine::{
    catalog::plan::{self, Plan},
    request::{
        action::ChangeAction,
        options::{AnchorMode, Prorate},
        order::Author,
    },
    state::{contract::Contract, rate_plan::RatePlan, snapshot::State},
    time::{grid::Anchor, instant::Instant},
    values::{
        refusal::Refusal,
        text::{Id, Label},
    },
};

/// What pricing needs beside the order and the state.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub id: &'a Id,
    pub contract: &'a Contract,
    pub catalog: &'a [&'a Plan],
    pub now: Instant,
    /// Who makes the request at hand.
    pub asker: Author,
}

impl Context<'_> {
    pub fn today(self) -> Instant {
        self.contract.calendar.cut(self.now)
    }
}

/// How a rate plan that an action changed or added enters its new period.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub slot: i32,
    /// The place of the action that asked for it.
    pub action: usize,
    pub anchor: Option<AnchorMode>,
    pub billing_anchor: Option<Anchor>,
    pub prorate: Option<Prorate>,
}

pub(super) struct Draft<'a> {
    pub context: Context<'a>,
    pub author: Author,
    /// The version that the order makes.
    pub version: i64,
    pub at: Instant,
    /// The plans whose prices the order has been given.
    pub plans: Vec<Plan>,
    pub before: State,
    pub state: State,
    pub entries: Vec<Entry>,
    /// A new start for billing: the end of a trial or of a pause.
    pub restarts_at: Option<Instant>,
    pub pays_out: bool,
    pub paid_was_set: bool,
    pub ends_discount: bool,
    pub warnings: Vec<String>,
}

impl<'a> Draft<'a> {
    pub fn new(
        context: Context<'a>,
        (author, version): (Author, i64),
        plans: Vec<Plan>,
        state: State,
        at: Instant,
    ) -> Self {
        let (before, entries) = (state.clone(), Vec::new());
        Self {
            context,
            author,
            version,
            at,
            plans,
            before,
            state,
            entries,
            restarts_at: None,
            pays_out: false,
            paid_was_set: false,
            ends_discount: false,
            warnings: Vec::new(),
        }
    }

    pub fn contract(&self) -> &'a Contract {
        self.context.contract
    }

    pub fn is_scheduled(&self) -> bool {
        self.at > self.context.now
    }

    pub fn held(&self, slot: i32) -> Result<&RatePlan, Refusal> {
        self.state
            .held(slot)
            .ok_or_else(|| Refusal::invalid("/effective_date", "the add-on is not on the subscription by then"))
    }

    /// The plan as the order was first given it, so that a waiting change keeps its prices.
    pub fn plan(&mut self, key: &str) -> Result<&Plan, Refusal> {
        if let Some(index) = self.plans.iter().position(|plan| *plan.listing.id == *key) {
            return Ok(&self.plans[index]);
        }
        let listed = plan::find(self.context.catalog, key).ok_or_else(|| Refusal::unknown_plan("/plan_id", key))?;
        let prices = listed.prices.iter().filter(|price| price.currency() == self.context.contract.currency);
        Ok(self.plans.push_mut(Plan { listing: listed.listing.clone(), prices: prices.cloned().collect(), ..*listed }))
    }

    pub fn entry(&self, slot: i32) -> Option<Entry> {
        self.entries.iter().copied().find(|entry| entry.slot == slot)
    }

    /// Of several actions for one rate plan, the last to state something has its way.
    pub fn enter(&mut self, (action, slot): (usize, i32), change: &ChangeAction, billing_anchor: Option<Anchor>) {
        let earlier = self.entry(slot).unwrap_or_default();
        self.entries.retain(|entry| entry.slot != slot);
        self.entries.push(Entry {
            slot,
            action,
            anchor: change.anchor.or(earlier.anchor),
            billing_anchor: billing_anchor.or(earlier.billing_anchor),
            prorate: change.prorate.or(earlier.prorate),
        });
    }

    /// An add-on cannot start at the instant a one-time base plan ends.
    pub fn check_base_continues(&self) -> Result<(), Refusal> {
        let is_renewed = self.entry(0).is_some();
        match self.state.ends_at() {
            Some(end) if end <= self.at && !is_renewed => Err(Refusal::SubscriptionEnded),
            _ => Ok(()),
        }
    }

    pub fn check_number_is_free(&self, number: &Label, slot: i32) -> Result<(), Refusal> {
        if self.state.rate_plans.iter().any(|held| held.slot != slot && held.number == *number) {
            return Err(Refusal::invalid("/number", format!("another rate plan has the number {:?}", &**number)));
        }
        Ok(())
    }
}
