//! Changing plan: the rules in the order in which they apply.

use super::{
    Anchor, AnchorMode, BillingCycle, ChangeKind, ChangeRequest, Contract, Decision, EffectivePolicy, Instant, Plan,
    Price, Prorate, ProrationBehavior, RatePlan, Refusal, Rounding, SubType, Subscription, Terms, Timing, classify,
    draft::{Draft, Heading},
    proration::{self, FirstPeriod},
};

impl Subscription {
    /// Prices a move to `target`. See the [module's example](super).
    pub fn change_plan(&self, target: &Plan, request: &ChangeRequest, now: Instant) -> Result<Decision, Refusal> {
        let contract = &self.contract;
        request.check(&target.listing)?;
        let mut draft = Draft::open(self, now, request.replace_pending)?;
        let mut leaving = draft.select(&request.selector)?;
        target.check_open("/target_plan_id")?;

        let terms = new_terms(contract, &leaving, target, request)?;
        let ends_trial = ends_trial(&draft, request)?;
        if leaving.plan.id == target.listing.id && leaving.terms == terms && !ends_trial {
            return Err(Refusal::NoChange);
        }
        check_unprorated_keep(&leaving.terms, request)?;
        if let Some(number) = &request.new_number {
            draft.check_number_is_free(number, leaving.slot, "/new_product_rate_plan/subscription_rate_plan_number")?;
        }

        let sub_type = request.sub_type.unwrap_or_else(|| classify::by_grade(&leaving.plan, &target.listing));
        let policy = take_effect(&mut draft, &leaving, request.timing, sub_type, ends_trial)?;
        if leaving.slot != 0 {
            draft.check_base_continues()?;
        }
        leaving.span = draft.held(leaving.slot)?.span;

        let mut entering = RatePlan {
            revision: draft.version,
            number: request.new_number.as_ref().unwrap_or(&leaving.number).clone(),
            plan: target.listing.clone(),
            terms,
            ..leaving
        };
        let start = if leaving.span.begun || ends_trial { draft.effective_at } else { leaving.span.start };
        if !rides_out_span(&draft, &leaving, request) {
            entering.span.begun |= ends_trial;
            start_period(&mut draft, &leaving, &mut entering, request, start)?;
        }
        if ends_trial {
            start_others(&mut draft, leaving.slot);
        }

        check_outlasts_add_ons(&draft, &entering)?;

        let overrun = if draft.credit_days > 0 { "/prorate" } else { "/billing_period_count" };
        let yearly = |terms: &Terms| (terms.period_amount(contract), terms.price.interval);
        let heading = Heading {
            kind: ChangeKind::PlanChange,
            from_plan_id: Some(leaving.plan.id.clone()),
            to_plan_id: Some(target.listing.id.clone()),
            sub_type,
            change_type: classify::by_yearly_amount(yearly(&leaving.terms), yearly(&terms)),
            policy,
            slot: entering.slot,
            revision: entering.revision,
            terms,
            first_interval: (contract.calendar.date_of(start), proration::end_date(contract, &entering.span, overrun)?),
        };
        *draft.held(leaving.slot)? = entering;
        Ok(draft.finish(heading))
    }
}

/// Staying on the same plan, period and count keeps the subscription's own price.
fn new_terms(
    contract: &Contract,
    leaving: &RatePlan,
    target: &Plan,
    request: &ChangeRequest,
) -> Result<Terms, Refusal> {
    let agreed = contract.agreed(request.unit_amount, "/new_product_rate_plan/unit_amount")?;
    let own = leaving.terms.price;
    let price = if leaving.plan.id == target.listing.id && own.interval == request.interval {
        Price { amount: agreed.unwrap_or(own.amount), ..own }
    } else {
        target.price(contract.currency, request.interval, agreed)?
    };
    let quantity = request.quantity.unwrap_or(leaving.terms.quantity);
    Terms { price, quantity, cycle: request.cycle, cadence: request.cadence }.within_limit(contract)
}

/// `end_trial` does nothing once billing has started, so a frontend may always send it.
fn ends_trial(draft: &Draft, request: &ChangeRequest) -> Result<bool, Refusal> {
    if !request.end_trial || draft.state.billing_has_started() {
        return Ok(false);
    }
    if draft.now < draft.contract().start {
        return Err(Refusal::invalid("/end_trial", "the subscription has not started, so no trial is running"));
    }
    Ok(true)
}

fn check_unprorated_keep(old: &Terms, request: &ChangeRequest) -> Result<(), Refusal> {
    let unprorated_keep = (request.proration, request.anchor) == (ProrationBehavior::None, AnchorMode::Keep);
    if unprorated_keep && (old.price.interval, old.cycle) != (request.interval, request.cycle) {
        let detail = "proration_behavior: none with anchor: keep needs the period, count and cycle unchanged";
        return Err(Refusal::invalid("/anchor", detail));
    }
    Ok(())
}

/// A one-time base plan that is dated back cannot end before a period that an add-on has since been billed for.
fn check_outlasts_add_ons(draft: &Draft, entering: &RatePlan) -> Result<(), Refusal> {
    let end = entering.ends_at().filter(|_| entering.slot == 0);
    if end.is_some_and(|end| draft.state.rate_plans[1..].iter().any(|add_on| end <= add_on.span.start)) {
        return Err(Refusal::invalid(
            "/effective_date",
            "the one-time plan would end before an add-on's latest renewal",
        ));
    }
    Ok(())
}

/// Moves the draft to the instant that the timing names, and returns the policy that it amounts to.
fn take_effect(
    draft: &mut Draft,
    leaving: &RatePlan,
    timing: Timing,
    sub_type: SubType,
    ends_trial: bool,
) -> Result<EffectivePolicy, Refusal> {
    let timing = if ends_trial && timing == Timing::ByGrade { Timing::Immediately } else { timing };
    let policy = timing.policy(sub_type);
    let at = match timing {
        Timing::On(moment) => draft.checked_date(moment, leaving)?,
        _ if policy == EffectivePolicy::EndOfPeriod => leaving.next_boundary(),
        _ => draft.effective_at,
    };
    if ends_trial && at != draft.effective_at {
        return Err(Refusal::invalid("/end_trial", "end_trial starts billing now, so the change must be immediate"));
    }
    // Before billing starts the plan is swapped at once: waiting would change no amount.
    if leaving.span.begun || leaving.span.start < at {
        draft.take_effect_at(at)?;
    }
    Ok(policy)
}

/// Unprorated with the anchor kept: nothing is charged until the span ends, and it keeps its value.
fn rides_out_span(draft: &Draft, leaving: &RatePlan, request: &ChangeRequest) -> bool {
    (request.proration, request.anchor) == (ProrationBehavior::None, AnchorMode::Keep)
        && leaving.span.begun
        && draft.effective_at < leaving.span.end
}

/// Credits the span that leaves and charges the period that starts.
fn start_period(
    draft: &mut Draft,
    leaving: &RatePlan,
    entering: &mut RatePlan,
    request: &ChangeRequest,
    start: Instant,
) -> Result<(), Refusal> {
    let contract = draft.contract();
    let credit = draft.leave(leaving, request.proration, request.round);
    entering.anchor = new_anchor(draft, leaving, request, start);
    let mut period = FirstPeriod::new(contract, &entering.terms, entering.anchor, start);
    if (request.proration, request.anchor) == (ProrationBehavior::None, AnchorMode::Reset) {
        period = period.unprorated();
    }
    entering.span = period.span(entering.span.begun);
    if request.prorate == Prorate::Period {
        draft.credit_days = period.days_bought(credit, request.round.unwrap_or(Rounding::Up))?;
    }
    if draft.credit_days > 0 {
        entering.anchor = period.extended_by(draft.credit_days);
        entering.span.end = entering.anchor.at;
        entering.span.paid += credit;
    }
    draft.lines.push(period.line(contract, entering));
    Ok(())
}

fn new_anchor(draft: &Draft, leaving: &RatePlan, request: &ChangeRequest, start: Instant) -> Anchor {
    let (calendar, old) = (draft.contract().calendar, leaving.terms);
    let on_boundary = draft.is_scheduled() && start == leaving.span.end;
    match (request.cycle, request.anchor) {
        (BillingCycle::Anniversary, AnchorMode::Keep) => leaving.anchor,
        (BillingCycle::Calendar, AnchorMode::Keep)
            if (old.cycle, old.price.interval) == (request.cycle, request.interval) =>
        {
            leaving.anchor
        }
        (BillingCycle::Calendar, _) => Anchor::calendar(calendar, request.interval.period(), start),
        // A subscription billed on the 31st that changes on 28 February goes back to the 31st.
        _ if on_boundary && old.price.interval.is_month_based() && request.interval.is_month_based() => {
            let grid = leaving.grid(calendar);
            Anchor { at: start, wall: grid.wall(grid.cell_after(start).index), ..leaving.anchor }
        }
        _ => Anchor::at(calendar, start),
    }
}

/// Ending a trial starts billing for the other rate plans too. An anchor that was the trial's end moves with it.
fn start_others(draft: &mut Draft, changed_slot: i32) {
    let (contract, now) = (draft.contract(), draft.effective_at);
    for other in draft.state.rate_plans.iter_mut().filter(|other| other.slot != changed_slot) {
        if other.terms.cycle == BillingCycle::Calendar {
            other.anchor = Anchor::calendar(contract.calendar, other.terms.price.interval.period(), now);
        } else if other.anchor.at == other.span.start {
            other.anchor = Anchor::at(contract.calendar, now);
        }
        let period = FirstPeriod::new(contract, &other.terms, other.anchor, now);
        other.span = period.span(true);
        draft.lines.push(period.line(contract, other));
    }
    draft.state.trial_end = Some(now);
}
