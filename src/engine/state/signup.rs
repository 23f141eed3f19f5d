//! Starting a subscription.

use super::{
    contract::{Conditions, Contract, SharedTerms},
    proration::FirstPeriod,
    rate_plan::{RatePlan, Span},
    snapshot::State,
    subscription::Subscription,
};
use crate::engine::{
    catalog::{
        discount::{Coupon, Discount},
        plan::Plan,
        terms::{BillingCadence, Terms},
    },
    record::balance::Balance,
    time::{
        calendar::{Calendar, ProrationUnit},
        fraction::DayCount,
        grid::{Anchor, BillingCycle, Interval},
        instant::{Instant, Moment},
        zone::Zone,
    },
    values::{
        amount::Amount,
        counters::{RatePlanKey, Version},
        currency::Currency,
        percent::Percent,
        quantity::Quantity,
        refusal::Refusal,
        text::{Id, Label},
    },
};

pub(crate) const MAX_ADD_ONS: usize = 20;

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
    pub(crate) billed: Option<Billed>,
}

/// The period that another system billed last. Its end must be a boundary of the rate plan's grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Billed {
    pub start: Option<Moment>,
    pub end: Moment,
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
            billed: None,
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
    /// Only for proration by the day.
    pub day_count: DayCount,
    /// Short for a `coupon` of this percentage, for good.
    pub discount: Percent,
    pub coupon: Option<Coupon>,
    pub tax: Percent,
    /// Whether prices already hold the tax.
    pub tax_inclusive: bool,
    /// Another system has billed it so far, even if its billing began only today.
    pub(crate) is_billed: bool,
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
            day_count: DayCount::Actual,
            discount: Percent::default(),
            coupon: None,
            tax: Percent::default(),
            tax_inclusive: false,
            is_billed: false,
        }
    }

    fn rate_plans(&self) -> impl Iterator<Item = (RatePlanKey, &RatePlanSignup<'a>)> {
        (0..).map(RatePlanKey).zip(std::iter::once(&self.base).chain(&self.add_ons))
    }
}

impl Subscription {
    /// Creates a subscription as of `now`. See the [module's example](crate::engine).
    pub fn start(signup: &Signup, now: Instant) -> Result<Self, Refusal> {
        if signup.add_ons.len() > MAX_ADD_ONS {
            return Err(Refusal::invalid("/add_ons", format!("a subscription holds at most {MAX_ADD_ONS} add-ons")));
        }
        if signup.unit == ProrationUnit::Second && signup.day_count != DayCount::Actual {
            return Err(Refusal::invalid("/day_count", "days are counted only with proration_unit: day"));
        }
        let calendar = Calendar { zone: signup.zone, unit: signup.unit, day_count: signup.day_count };
        let start = calendar.resolve_field(signup.start, "/start_date")?.unwrap_or(calendar.cut(now));
        let trial_end = calendar.resolve_field(signup.trial_end, "/trial_end")?;
        if trial_end.is_some_and(|end| end < start) {
            return Err(Refusal::invalid("/trial_end", "the trial ends before the subscription starts"));
        }
        let contract = Contract { currency: signup.currency, calendar, start, tax_inclusive: signup.tax_inclusive };
        let discount = match (signup.coupon, Discount::percent(signup.discount)) {
            (Some(_), Some(_)) => {
                return Err(Refusal::invalid("/discount", "give discount or discount_percent, not both"));
            }
            (Some(coupon), None) => Discount::new(coupon, signup.currency, calendar)?,
            (None, short) => short,
        };
        let (conditions, billing_start) = (Conditions { tax: signup.tax, discount }, trial_end.unwrap_or(start));

        let mut rate_plans: Vec<RatePlan> = Vec::new();
        for (key, entry) in signup.rate_plans() {
            let rate_plan = first_rate_plan(
                &signup.id,
                SharedTerms { contract: &contract, conditions: &conditions },
                key,
                entry,
                billing_start,
                &rate_plans,
            );
            rate_plans.push(rate_plan.map_err(|refusal| at_its_place(key, refusal))?);
        }
        let mut state = State {
            version: Version::FIRST,
            priced_through: now,
            balance: Balance::empty(contract.currency),
            conditions,
            trial_end,
            last_change_at: None,
            lapsed_at: None,
            ended_at: None,
            pause: None,
            rate_plans,
        };
        if let Some(periods) = discount.and_then(|discount| discount.periods) {
            state.count_discounted_periods(&contract, periods, billing_start);
        }
        // Billing that begins now is left for time to bring, with its bill, unless the caller says what it has billed.
        if billing_start < calendar.cut(now)
            || signup.is_billed
            || signup.rate_plans().any(|(_, entry)| entry.current_period_paid.is_some())
        {
            count_as_billed(&mut state, &contract, signup, now)?;
        }
        Ok(Self {
            id: signup.id.clone(),
            contract,
            version: Version::FIRST,
            updated_at: now,
            next_key: RatePlanKey(signup.add_ons.len() as i32).next(),
            state,
            waiting: Vec::new(),
            displaced: Vec::new(),
            hold: None,
            prices_left: Vec::new(),
        })
    }
}

fn count_as_billed(state: &mut State, contract: &Contract, signup: &Signup, now: Instant) -> Result<(), Refusal> {
    // What was paid is set while the last period still runs, so that an ending in the past settles on it.
    state.advance(contract, state.ends_at().map_or(now, |end| now.min(end.plus(-1))));
    for (key, entry) in signup.rate_plans() {
        let conditions = state.conditions;
        if let Some((billed, held)) = entry.billed.zip(state.held_mut(key)) {
            take_over(held, SharedTerms { contract, conditions: &conditions }, billed, now)?;
        }
        if let Some((paid, held)) = entry.current_period_paid.zip(state.held_mut(key)) {
            held.set_paid(contract, paid)
                .map_err(|refusal| at_its_place(key, refusal.under("/current_period_paid")))?;
        }
    }
    state.advance(contract, now);
    Ok(())
}

/// Makes the span that holds now the period that was billed, which may be a stub or run past several boundaries.
fn take_over(held: &mut RatePlan, shared: SharedTerms, billed: Billed, now: Instant) -> Result<(), Refusal> {
    let (calendar, span) = (shared.contract.calendar, held.span);
    let end = calendar.resolve(billed.end)?;
    let start = calendar.resolve_field(billed.start, "/current_period_start")?.filter(|start| *start <= now);
    let start = start.map_or(span.start, |start| start.max(shared.contract.start));
    if span.begun && span.end <= end && (start, end) != (span.start, span.end) {
        let period = FirstPeriod::of(shared, held, start);
        let period = if period.span(true).end == end { period } else { period.unprorated() };
        held.span = Span { end, ..period.span(true) };
    }
    Ok(())
}

fn at_its_place(key: RatePlanKey, refusal: Refusal) -> Refusal {
    if key.is_base() { refusal } else { refusal.under(&format!("/add_ons/{}", key.0 - 1)) }
}

fn first_rate_plan(
    id: &Id,
    shared: SharedTerms,
    key: RatePlanKey,
    entry: &RatePlanSignup,
    billing_start: Instant,
    earlier: &[RatePlan],
) -> Result<RatePlan, Refusal> {
    entry.plan.check_open("/plan_id")?;
    let SharedTerms { contract, conditions } = shared;
    let price = entry.plan.price(contract.currency, entry.interval, contract.agreed(entry.unit_amount)?)?;
    let terms = Terms { price, quantity: entry.quantity, cycle: entry.cycle, cadence: entry.cadence };
    terms.check_limit(conditions.off(key, billing_start))?;
    let number = entry.number.clone().unwrap_or_else(|| id.rate_plan_number(key));
    if earlier.iter().any(|other| other.number == number) {
        return Err(Refusal::invalid("/subscription_rate_plan_number", "two rate plans have this number"));
    }
    let anchor = first_anchor(contract.calendar, entry, billing_start, earlier.first())?;
    let span = Span::new(billing_start..billing_start, contract.zero(), terms.price.timing, conditions.tax);
    let mut held =
        RatePlan { key, revision: Version::FIRST, number, plan: entry.plan.listing.clone(), terms, anchor, span };
    held.span = FirstPeriod::of(shared, &held, billing_start).span(false);
    held.check_end(shared, "/billing_period_count")?;
    Ok(held)
}

fn first_anchor(
    calendar: Calendar,
    entry: &RatePlanSignup,
    billing_start: Instant,
    base: Option<&RatePlan>,
) -> Result<Anchor, Refusal> {
    let stated = calendar.resolve_field(entry.billing_anchor, "/billing_anchor")?;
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
