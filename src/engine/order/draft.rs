//! An order being worked out. Actions edit terms and leave spans alone, so each rate plan is settled once.

use std::borrow::Cow;

use crate::engine::{
    catalog::plan::{self, Plan},
    request::{
        accepted::{AcceptedOrder, Step},
        action::Action,
        options::{AnchorMode, Prorate},
        order::Author,
    },
    state::{contract::Contract, rate_plan::RatePlan, snapshot::State},
    time::{grid::Anchor, instant::Instant},
    values::{
        counters::RatePlanKey,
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
    pub key: RatePlanKey,
    /// The place of the action that asked for it.
    pub action: usize,
    pub anchor: Option<AnchorMode>,
    pub billing_anchor: Option<Anchor>,
    pub prorate: Option<Prorate>,
}

pub(super) struct Draft<'a> {
    pub context: Context<'a>,
    pub order: &'a AcceptedOrder,
    /// The state that the order meets. Only `set_paid` corrects it.
    pub before: Cow<'a, State>,
    pub state: State,
    pub entries: Vec<Entry>,
    /// The catalog's plans that it has taken prices from.
    pub plans_read: Vec<&'a Plan>,
    /// A new start for billing: the end of a trial or of a pause.
    pub restarts_at: Option<Instant>,
    pub pays_out: bool,
    pub paid_was_set: bool,
    pub ends_discount: bool,
    pub warnings: Vec<String>,
}

impl<'a> Draft<'a> {
    pub fn new(context: Context<'a>, order: &'a AcceptedOrder, before: &'a State) -> Self {
        Self {
            context,
            order,
            before: Cow::Borrowed(before),
            state: before.clone(),
            entries: Vec::new(),
            plans_read: Vec::new(),
            restarts_at: None,
            pays_out: false,
            paid_was_set: false,
            ends_discount: false,
            warnings: Vec::new(),
        }
    }

    /// A step that fails leaves the draft as it was. `place` is its place in the order.
    pub fn take(&mut self, place: usize, step: &Step) -> Result<(), Refusal> {
        let entry = Entry { key: step.key, action: place, ..Entry::default() };
        match &step.action {
            Action::PayOut => self.pays_out = true,
            _ if self.state.ended_at.is_some() => return Err(Refusal::SubscriptionEnded),
            Action::Change(change) => self.change(entry, change, step)?,
            Action::Add(add) => self.add(entry, add)?,
            Action::Remove(_) => self.remove(step.key)?,
            Action::End => self.end(),
            Action::SetTerms(terms) => self.set_terms(terms)?,
            Action::Pause { resume_at } => self.pause(*resume_at)?,
            Action::Resume => self.resume()?,
            Action::SetPaid { amount, .. } => self.set_paid(step.key, *amount)?,
        }
        Ok(())
    }

    pub fn contract(&self) -> &'a Contract {
        self.context.contract
    }

    pub fn waits(&self) -> bool {
        self.order.at > self.context.now
    }

    pub fn held(&self, key: RatePlanKey) -> Result<&RatePlan, Refusal> {
        let gone = || Refusal::invalid("/effective_date", "the add-on is not on the subscription by then");
        self.state.held(key).ok_or_else(gone)
    }

    /// The plan as the order was first given it, so that a waiting change keeps its prices.
    pub fn plan(&mut self, id: &str) -> Result<&'a Plan, Refusal> {
        if let Some(given) = self.order.plans.iter().find(|plan| *plan.listing.id == *id) {
            return Ok(given);
        }
        let listed = plan::find(self.context.catalog, id).ok_or_else(|| Refusal::unknown_plan("/plan_id", id))?;
        if self.waits() && self.plans_read.iter().all(|read| read.listing.id != listed.listing.id) {
            self.plans_read.push(listed);
        }
        Ok(listed)
    }

    pub fn entry(&self, key: RatePlanKey) -> Option<Entry> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    /// Of several actions for one rate plan, the last to state something has its way.
    pub fn enter(&mut self, entry: Entry) {
        let earlier = self.entry(entry.key).unwrap_or_default();
        self.entries.retain(|other| other.key != entry.key);
        self.entries.push(Entry {
            anchor: entry.anchor.or(earlier.anchor),
            billing_anchor: entry.billing_anchor.or(earlier.billing_anchor),
            prorate: entry.prorate.or(earlier.prorate),
            ..entry
        });
    }

    /// An add-on cannot start at the instant a one-time base plan ends.
    pub fn check_base_continues(&self) -> Result<(), Refusal> {
        let is_renewed = self.entry(RatePlanKey::BASE).is_some();
        match self.state.ends_at() {
            Some(end) if end <= self.order.at && !is_renewed => Err(Refusal::SubscriptionEnded),
            _ => Ok(()),
        }
    }

    pub fn check_number_is_free(&self, number: &Label, key: RatePlanKey) -> Result<(), Refusal> {
        if self.state.rate_plans.iter().any(|held| held.key != key && held.number == *number) {
            return Err(Refusal::invalid("/number", format!("another rate plan has the number {:?}", &**number)));
        }
        Ok(())
    }
}
