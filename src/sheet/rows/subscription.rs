//! A subscription as its old system held it.

use serde::Deserialize;

use crate::engine::{
    Amount, BillingCadence, BillingCycle, BillingPeriod, Currency, DayCount, Id, Label, Metadata, Moment, Percent,
    ProrationUnit, Quantity, Zone,
};

/// What a row states. Whatever needs the catalog or the clock is still open.
#[derive(Clone, Debug, Default)]
pub(crate) struct SubscriptionRow {
    pub id: Option<Id>,
    pub customer_id: Option<Label>,
    pub currency: Option<Currency>,
    pub base: Item,
    /// The other items of a vendor's subscription.
    pub others: Vec<Item>,
    /// The JSON of the `add_ons` cell, which is in the API's terms.
    pub add_ons: Option<String>,
    pub billing_cycle: Option<BillingCycle>,
    pub billing_cadence: Option<BillingCadence>,
    pub start_date: Option<Moment>,
    pub billing_anchor: Option<Moment>,
    pub trial_end: Option<Moment>,
    pub timezone: Option<Zone>,
    pub proration_unit: Option<ProrationUnit>,
    pub day_count: Option<DayCount>,
    pub current_period_paid: Option<Amount>,
    pub discount_percent: Option<Percent>,
    pub discount: Option<DiscountRow>,
    pub tax_percent: Option<Percent>,
    pub tax_inclusive: Option<bool>,
    pub rate_plan_number: Option<Label>,
    pub metadata: Option<Metadata>,
    pub ending: Option<Ending>,
    pub is_paused: bool,
    pub resume_at: Option<Moment>,
    /// The row has a status, so another system has been billing it.
    pub has_status: bool,
}

/// One plan of a subscription.
#[derive(Clone, Debug, Default)]
pub(crate) struct Item {
    pub plan_id: Option<Label>,
    pub external_id: Option<Label>,
    pub billing_period: Option<BillingPeriod>,
    pub billing_period_count: Option<i64>,
    pub quantity: Option<Quantity>,
    pub charge: Option<Charge>,
    pub period_start: Option<Moment>,
    pub period_end: Option<Moment>,
}

/// What an item costs for a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charge {
    PerSeat(Amount),
    AllSeats(Amount),
    /// The file does not say which of the two.
    Either(Amount),
    /// By tiers, which the catalog must have.
    Tiered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    AtPeriodEnd,
    /// May be past.
    At(Moment),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DiscountRow {
    pub percent: Option<Percent>,
    pub amount: Option<Amount>,
    pub ends_at: Option<Moment>,
    pub periods: Option<i64>,
}
