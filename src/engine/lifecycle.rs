//! Adding an add-on, removing one, and ending a subscription.

use serde::Serialize;

use super::{
    Amount, Anchor, AnchorMode, BillingCadence, BillingCycle, BillingPeriod, ChangeAt, ChangeKind, ChangeType,
    Decision, Instant, Label, Plan, ProrationBehavior, Quantity, RatePlan, Refusal, Rounding, Selector, SubType,
    Subscription, Terms, Timing,
    draft::{Draft, Heading},
    proration::{self, FirstPeriod},
};

pub(crate) const MAX_ADD_ONS: usize = 20;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct AddOnRequest {
    /// These three are the base plan's when absent.
    pub period: Option<BillingPeriod>,
    pub count: Option<i64>,
    pub cycle: Option<BillingCycle>,
    pub cadence: BillingCadence,
    pub quantity: Quantity,
    pub unit_amount: Option<Amount>,
    pub number: Option<Label>,
    /// `keep` joins the base plan's billing day.
    pub anchor: AnchorMode,
    pub change_at: ChangeAt,
    pub replace_pending: bool,
}

/// How an add-on, or the whole subscription, leaves.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct LeaveRequest {
    pub change_at: ChangeAt,
    pub proration: ProrationBehavior,
    pub round: Option<Rounding>,
    pub replace_pending: bool,
}

impl Subscription {
    pub(crate) fn add_add_on(&self, plan: &Plan, request: &AddOnRequest, now: Instant) -> Result<Decision, Refusal> {
        let contract = &self.contract;
        let mut draft = Draft::open(self, now, request.replace_pending)?;
        plan.check_open("/plan_id")?;
        if draft.state.rate_plans.len() > MAX_ADD_ONS {
            return Err(Refusal::invalid("/plan_id", format!("a subscription holds at most {MAX_ADD_ONS} add-ons")));
        }
        let base = draft.state.base().clone();
        if request.change_at == ChangeAt::EndOfPeriod && base.span.begun {
            draft.take_effect_at(base.span.end)?;
        }
        draft.check_base_continues()?;

        let slot = self.slots_used;
        let number = request.number.clone().unwrap_or_else(|| self.id.rate_plan_number(slot));
        draft.check_number_is_free(&number, slot, "/subscription_rate_plan_number")?;

        let interval = base.terms.price.interval.overridden(request.period, request.count)?;
        let price = plan.price(contract.currency, interval, contract.agreed(request.unit_amount, "/unit_amount")?)?;
        let cycle = request.cycle.unwrap_or(base.terms.cycle);
        let terms =
            Terms { price, quantity: request.quantity, cycle, cadence: request.cadence }.within_limit(contract)?;

        let start = if base.span.begun { draft.effective_at } else { base.span.start };
        let like_base = (cycle, interval) == (base.terms.cycle, base.terms.price.interval);
        let anchor = match (cycle, request.anchor) {
            (BillingCycle::Calendar, AnchorMode::Keep) if like_base => base.anchor,
            (BillingCycle::Calendar, _) => Anchor::calendar(contract.calendar, interval.period(), start),
            (BillingCycle::Anniversary, AnchorMode::Keep) => base.anchor,
            (BillingCycle::Anniversary, AnchorMode::Reset) => Anchor::at(contract.calendar, start),
        };
        let period = FirstPeriod::new(contract, &terms, anchor, start);
        let span = period.span(base.span.begun);
        let added = RatePlan { slot, revision: draft.version, number, plan: plan.listing.clone(), terms, anchor, span };
        draft.lines.push(period.line(contract, &added));

        let heading = Heading {
            from_plan_id: None,
            to_plan_id: Some(added.plan.id.clone()),
            first_interval: (
                contract.calendar.date_of(start),
                proration::end_date(contract, &span, "/billing_period_count")?,
            ),
            ..heading(&draft, ChangeKind::AddOnAdded, &added, request.change_at, ChangeType::Upgrade)
        };
        draft.state.rate_plans.push(added);
        Ok(draft.finish(heading))
    }

    pub(crate) fn remove_add_on(
        &self,
        selector: &Selector,
        request: LeaveRequest,
        now: Instant,
    ) -> Result<Decision, Refusal> {
        let mut draft = Draft::open(self, now, request.replace_pending)?;
        let leaving = draft.select(selector)?;
        if leaving.slot == 0 {
            let detail = "name an add-on with a selector; the base plan leaves only by a change or by ending";
            return Err(Refusal::invalid("/rate_plan_id", detail));
        }
        if request.change_at == ChangeAt::EndOfPeriod {
            let subscription_ends = draft.state.base().ends_at();
            draft.take_effect_at(
                subscription_ends.map_or(leaving.next_boundary(), |end| end.min(leaving.next_boundary())),
            )?;
        }
        draft.leave(&leaving, request.proration, request.round);
        draft.state.rate_plans.retain(|held| held.slot != leaving.slot);
        let heading = heading(&draft, ChangeKind::AddOnRemoved, &leaving, request.change_at, ChangeType::Downgrade);
        Ok(draft.finish(heading))
    }

    pub(crate) fn end(&self, request: LeaveRequest, now: Instant) -> Result<Decision, Refusal> {
        let mut draft = Draft::open(self, now, request.replace_pending)?;
        if request.change_at == ChangeAt::EndOfPeriod {
            draft.take_effect_at(draft.state.base().next_boundary())?;
        }
        for leaving in draft.state.rate_plans.clone() {
            draft.leave(&leaving, request.proration, request.round);
        }
        draft.state.ended_at = Some(draft.effective_at);
        let base = draft.state.base();
        let heading = heading(&draft, ChangeKind::SubscriptionEnded, base, request.change_at, ChangeType::Downgrade);
        Ok(draft.finish(heading))
    }
}

/// The heading for a rate plan that leaves: no interval starts, so both dates are the day that it goes.
fn heading(
    draft: &Draft,
    kind: ChangeKind,
    rate_plan: &RatePlan,
    change_at: ChangeAt,
    direction: ChangeType,
) -> Heading {
    let date = draft.contract().calendar.date_of(draft.effective_at);
    let free = rate_plan.terms.period_amount(draft.contract()).is_zero();
    Heading {
        kind,
        from_plan_id: Some(rate_plan.plan.id.clone()),
        to_plan_id: None,
        sub_type: SubType::PlanChanged,
        change_type: if free { ChangeType::Lateral } else { direction },
        policy: Timing::from(change_at).policy(SubType::PlanChanged),
        slot: rate_plan.slot,
        revision: rate_plan.revision,
        terms: rate_plan.terms,
        first_interval: (date, date),
    }
}
