//! A request for a new subscription, as the API and the CSV import both give it.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::discount::NewDiscount;
use crate::{
    engine::{
        Amount, BillingCadence, BillingCycle, BillingPeriod, Coupon, Currency, DayCount, Id, Instant, Interval, Label,
        Metadata, Moment, Percent, Plan, ProrationUnit, Quantity, RatePlanSignup, Refusal, Signup, Subscription, Zone,
    },
    model::StoredSubscription,
    wire::fingerprint,
};

#[request]
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
#[schema(examples(json!({"id": "initech", "plan_id": "starter", "currency": "USD", "billing_period": "MONTHLY"})))]
pub(crate) struct NewSubscription {
    /// Generated when absent.
    pub id: Option<Id>,
    pub customer_id: Option<Label>,
    /// A plan's id or number.
    pub plan_id: Label,
    pub currency: Currency,
    pub billing_period: BillingPeriod,
    /// Default 1; 0 means 1.
    #[schema(minimum = 0, maximum = 1000)]
    pub billing_period_count: Option<i64>,
    /// Default `anniversary`.
    pub billing_cycle: Option<BillingCycle>,
    /// Default `RECURRING`.
    pub billing_cadence: Option<BillingCadence>,
    /// Default now. May be years back: periods up to now count as billed.
    pub start_date: Option<Moment>,
    /// Default the start of billing. With another anchor, the first period is a prorated stub.
    pub billing_anchor: Option<Moment>,
    /// Billing starts then.
    pub trial_end: Option<Moment>,
    /// Default `UTC`.
    #[serde(alias = "timeZone")]
    pub timezone: Option<Zone>,
    /// Default `day`.
    pub proration_unit: Option<ProrationUnit>,
    /// Default 1.
    pub quantity: Option<Quantity>,
    /// A negotiated or grandfathered price. Default the catalog's.
    pub unit_amount: Option<Amount>,
    /// What was really billed for the period that holds now. Default that period's charge.
    pub current_period_paid: Option<Amount>,
    /// 0 to 100. Applies to every rate plan, and survives changes.
    #[schema(value_type = Option<Amount>)]
    pub discount_percent: Option<Percent>,
    /// 0 to 100. Each line gets its own tax; all other amounts stay before tax.
    #[schema(value_type = Option<Amount>)]
    pub tax_percent: Option<Percent>,
    /// Generated when absent.
    pub subscription_rate_plan_number: Option<Label>,
    #[schema(max_items = 20)]
    pub add_ons: Option<Vec<NewAddOn>>,
    pub metadata: Option<Metadata>,
    /// In place of `discount_percent`: a percentage or a fixed amount, for good or for a while.
    pub discount: Option<NewDiscount>,
    /// Whether its prices already hold the tax. Default false.
    pub tax_inclusive: Option<bool>,
    /// Default `actual`.
    pub day_count: Option<DayCount>,
}

/// A further rate plan. Its interval, cycle and anchor default to the base plan's.
#[request]
#[derive(Clone, Debug, Deserialize, Serialize, ToSchema)]
pub(crate) struct NewAddOn {
    pub plan_id: Label,
    pub quantity: Option<Quantity>,
    pub billing_period: Option<BillingPeriod>,
    #[schema(minimum = 0, maximum = 1000)]
    pub billing_period_count: Option<i64>,
    pub billing_cycle: Option<BillingCycle>,
    pub billing_cadence: Option<BillingCadence>,
    pub billing_anchor: Option<Moment>,
    pub unit_amount: Option<Amount>,
    pub current_period_paid: Option<Amount>,
    pub subscription_rate_plan_number: Option<Label>,
}

impl NewSubscription {
    pub fn plan_keys(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&*self.plan_id).chain(self.add_ons.iter().flatten().map(|add_on| &*add_on.plan_id))
    }

    /// Applies the defaults and finds the plans. `id` is for a request that names none.
    pub fn resolve<'a>(&self, id: &Id, find: impl Fn(&str) -> Option<&'a Plan>) -> Result<Signup<'a>, Refusal> {
        let plan = |key: &Label| find(key).ok_or_else(|| Refusal::unknown_plan("/plan_id", key));
        let interval = Interval::new(self.billing_period, self.billing_period_count.unwrap_or(1))?;
        let mut base = RatePlanSignup::new(plan(&self.plan_id)?, interval);
        base.cycle = self.billing_cycle.unwrap_or(base.cycle);
        base.cadence = self.billing_cadence.unwrap_or(base.cadence);
        base.quantity = self.quantity.unwrap_or(base.quantity);
        (base.billing_anchor, base.number) = (self.billing_anchor, self.subscription_rate_plan_number.clone());
        (base.unit_amount, base.current_period_paid) = (self.unit_amount, self.current_period_paid);

        let add_on = |new: &NewAddOn| {
            let interval = interval.overridden(new.billing_period, new.billing_period_count)?;
            let mut entry = RatePlanSignup::new(plan(&new.plan_id)?, interval);
            entry.cycle = new.billing_cycle.unwrap_or(base.cycle);
            entry.cadence = new.billing_cadence.unwrap_or(entry.cadence);
            entry.quantity = new.quantity.unwrap_or(entry.quantity);
            (entry.billing_anchor, entry.number) = (new.billing_anchor, new.subscription_rate_plan_number.clone());
            (entry.unit_amount, entry.current_period_paid) = (new.unit_amount, new.current_period_paid);
            Ok(entry)
        };
        let add_ons = self.add_ons.iter().flatten().enumerate();
        let add_ons = add_ons
            .map(|(index, new)| add_on(new).map_err(|refusal: Refusal| refusal.under(&format!("/add_ons/{index}"))));
        let add_ons = add_ons.collect::<Result<_, _>>()?;

        let mut signup = Signup::new(self.id.as_ref().unwrap_or(id).clone(), self.currency, base);
        (signup.add_ons, signup.start, signup.trial_end) = (add_ons, self.start_date, self.trial_end);
        signup.zone = self.timezone.unwrap_or(signup.zone);
        signup.unit = self.proration_unit.unwrap_or(signup.unit);
        (signup.discount, signup.tax) =
            (self.discount_percent.unwrap_or_default(), self.tax_percent.unwrap_or_default());
        signup.coupon = self.discount.map(Coupon::try_from).transpose()?;
        signup.tax_inclusive = self.tax_inclusive.unwrap_or_default();
        signup.day_count = self.day_count.unwrap_or_default();
        Ok(signup)
    }

    pub fn digest(&self, signup: &Signup) -> [u8; 16] {
        #[derive(Serialize)]
        struct LaterTerms {
            coupon: Option<Coupon>,
            tax_inclusive: Option<bool>,
            day_count: Option<DayCount>,
        }
        let day_count = Some(signup.day_count).filter(|count| *count != DayCount::Actual);
        let more = LaterTerms { coupon: signup.coupon, tax_inclusive: signup.tax_inclusive.then_some(true), day_count };
        fingerprint::signup(signup, self.customer_id.as_ref(), &self.metadata.clone().unwrap_or_default(), &more)
    }

    pub fn start(&self, signup: &Signup, now: Instant) -> Result<StoredSubscription, Refusal> {
        let metadata = self.metadata.clone().unwrap_or_default();
        Ok(StoredSubscription::new(Subscription::start(signup, now)?, self.customer_id.clone(), metadata, now))
    }
}
