//! Starting a subscription.

use super::{
    Amount, Anchor, BillingCadence, BillingCycle, BillingTiming, Calendar, Contract, Currency, Id, Instant, Interval,
    Label, MAX_ADD_ONS, Moment, Money, Percent, Plan, ProrationUnit, Quantity, RatePlan, Refusal, State, Subscription,
    Terms, Zone,
    proration::{self, FirstPeriod},
};

/// One plan of a new subscription. [`RatePlanSignup::new`] gives the API's defaults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RatePlanSignup<'a> {
    pub plan: &'a Plan,
    pub interval: Interval,
    pub cycle: BillingCycle,
    pub cadence: BillingCadence,
    pub quantity: Quantity,
    /// With an anchor other than the start of billing, the first period is a prorated stub.
    /// An add-on without one takes the base plan's.
    pub billing_anchor: Option<Moment>,
    /// A negotiated or grandfathered price.
    pub unit_amount: Option<Amount>,
    /// What was really billed for the period that holds now.
    pub current_period_paid: Option<Amount>,
    pub(crate) number: Option<Label>,
}

impl<'a> RatePlanSignup<'a> {
    pub fn new(plan: &'a Plan, interval: Interval) -> Self {
        Self {
            plan,
            interval,
            cycle: BillingCycle::Anniversary,
            cadence: BillingCadence::Recurring,
            quantity: Quantity::ONE,
            billing_anchor: None,
            unit_amount: None,
            current_period_paid: None,
            number: None,
        }
    }
}

/// A new subscription. [`Signup::new`] gives the API's defaults; set fields to depart from them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signup<'a> {
    pub id: Id,
    pub currency: Currency,
    pub base: RatePlanSignup<'a>,
    pub add_ons: Vec<RatePlanSignup<'a>>,
    /// May be years back: periods up to now count as billed.
    pub start: Option<Moment>,
    pub trial_end: Option<Moment>,
    pub zone: Zone,
    pub unit: ProrationUnit,
    pub discount: Percent,
    pub tax: Percent,
}

impl<'a> Signup<'a> {
    /// Starts now, in UTC, prorated by the day.
    pub fn new(id: Id, currency: Currency, base: RatePlanSignup<'a>) -> Self {
        Self {
            id,
            currency,
            base,
            add_ons: Vec::new(),
            start: None,
            trial_end: None,
            zone: Zone::UTC,
            unit: ProrationUnit::Day,
            discount: Percent::default(),
            tax: Percent::default(),
        }
    }

    fn rate_plans(&self) -> impl Iterator<Item = (i32, &RatePlanSignup<'a>)> {
        (0..).zip(std::iter::once(&self.base).chain(&self.add_ons))
    }
}

impl Subscription {
    /// Creates a subscription as of `now`. See the [module's example](super).
    pub fn start(signup: &Signup, now: Instant) -> Result<Self, Refusal> {
        if signup.add_ons.len() > MAX_ADD_ONS {
            return Err(Refusal::invalid("/add_ons", format!("a subscription holds at most {MAX_ADD_ONS} add-ons")));
        }
        let calendar = Calendar { zone: signup.zone, unit: signup.unit };
        let start = resolve(calendar, signup.start, "/start_date")?.unwrap_or(calendar.cut(now));
        let trial_end = resolve(calendar, signup.trial_end, "/trial_end")?;
        if trial_end.is_some_and(|end| end < start) {
            return Err(Refusal::invalid("/trial_end", "the trial ends before the subscription starts"));
        }
        let contract =
            Contract { currency: signup.currency, calendar, start, discount: signup.discount, tax: signup.tax };

        let mut rate_plans: Vec<RatePlan> = Vec::new();
        for (slot, entry) in signup.rate_plans() {
            let rate_plan =
                first_rate_plan(&signup.id, &contract, slot, entry, trial_end.unwrap_or(start), &rate_plans);
            rate_plans.push(rate_plan.map_err(|refusal| in_slot(slot, refusal))?);
        }
        let balance = Money::zero(contract.currency);
        let mut state = State {
            version: 1,
            priced_through: now,
            balance,
            trial_end,
            last_change_at: None,
            ended_at: None,
            rate_plans,
        };
        // What was paid is set while the last period still runs, so that an ending in the past settles on it.
        state.advance(&contract, state.base().ends_at().map_or(now, |end| now.min(end.plus(-1))));
        for (slot, entry) in signup.rate_plans() {
            if let Some((paid, held)) =
                entry.current_period_paid.zip(state.rate_plans.iter_mut().find(|held| held.slot == slot))
            {
                set_paid(held, paid).map_err(|refusal| in_slot(slot, refusal.under("/current_period_paid")))?;
            }
        }
        state.advance(&contract, now);
        let slots_used = signup.add_ons.len() as i32 + 1;
        Ok(Self { id: signup.id.clone(), contract, version: 1, updated_at: now, slots_used, state, pending: None })
    }
}

fn resolve(calendar: Calendar, moment: Option<Moment>, pointer: &str) -> Result<Option<Instant>, Refusal> {
    moment.map(|moment| calendar.resolve(moment)).transpose().map_err(|refusal| refusal.under(pointer))
}

fn in_slot(slot: i32, refusal: Refusal) -> Refusal {
    if slot == 0 { refusal } else { refusal.under(&format!("/add_ons/{}", slot - 1)) }
}

fn first_rate_plan(
    id: &Id,
    contract: &Contract,
    slot: i32,
    entry: &RatePlanSignup,
    billing_start: Instant,
    earlier: &[RatePlan],
) -> Result<RatePlan, Refusal> {
    entry.plan.check_open("/plan_id")?;

    let price =
        entry.plan.price(contract.currency, entry.interval, contract.agreed(entry.unit_amount, "/unit_amount")?)?;
    let terms =
        Terms { price, quantity: entry.quantity, cycle: entry.cycle, cadence: entry.cadence }.within_limit(contract)?;
    let number = entry.number.clone().unwrap_or_else(|| id.rate_plan_number(slot));
    if earlier.iter().any(|other| other.number == number) {
        return Err(Refusal::invalid("/subscription_rate_plan_number", "two rate plans have this number"));
    }
    let anchor = first_anchor(contract.calendar, entry, billing_start, earlier.first())?;
    let span = FirstPeriod::new(contract, &terms, anchor, billing_start).span(false);
    proration::end_date(contract, &span, "/billing_period_count")?;
    Ok(RatePlan { slot, revision: 1, number, plan: entry.plan.listing.clone(), terms, anchor, span })
}

fn first_anchor(
    calendar: Calendar,
    entry: &RatePlanSignup,
    billing_start: Instant,
    base: Option<&RatePlan>,
) -> Result<Anchor, Refusal> {
    let stated = resolve(calendar, entry.billing_anchor, "/billing_anchor")?;
    if entry.cycle == BillingCycle::Anniversary {
        let inherited = || base.map_or_else(|| Anchor::at(calendar, billing_start), |base| base.anchor);
        return Ok(stated.map_or_else(inherited, |at| Anchor::at(calendar, at)));
    }
    let anchor = Anchor::calendar(calendar, entry.interval.period(), stated.unwrap_or(billing_start));
    // The start is the default anchor, so stating it changes nothing.
    if stated.is_some_and(|stated| stated != anchor.at && stated != billing_start) {
        let detail =
            format!("a calendar cycle's anchor must start a calendar period, such as {}", calendar.spell(anchor.at));
        return Err(Refusal::invalid("/billing_anchor", detail));
    }
    Ok(anchor)
}

fn set_paid(rate_plan: &mut RatePlan, paid: Amount) -> Result<(), Refusal> {
    let paid = Money::from_amount(paid, rate_plan.span.paid.currency())?;
    if rate_plan.span.begun && rate_plan.terms.price.timing == BillingTiming::Advance {
        rate_plan.span.paid = paid;
    } else if !paid.is_zero() {
        return Err(Refusal::invalid("", "nothing has been billed for this period: it is in arrears or has not begun"));
    }
    Ok(())
}
