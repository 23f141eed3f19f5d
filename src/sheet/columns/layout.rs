//! The exports that are recognised by their headers.

use super::field::{Field, Role, Subject, bare};
use crate::{
    engine::keywords,
    sheet::cells::text::{is_one_of, same_word},
};

keywords! {
    /// Whose file it is. `planshift` is any table that is read by its headers and `map`.
    pub(crate) enum Layout {
        Planshift = "planshift",
        StripeSubscriptions = "stripe_subscriptions",
        StripePrices = "stripe_prices",
        StripeApi = "stripe_api",
        Recurly = "recurly",
        WooCommerce = "woocommerce",
    }
}

const STRIPE_SUBSCRIPTIONS: &[(&str, Field)] = &[
    ("Plan", Field::ExternalId),
    ("Product ID", Field::PlanId),
    ("Interval", Field::BillingPeriod),
    ("Interval Count", Field::BillingPeriodCount),
    ("Created", Field::CreatedAt),
    ("Billing Cycle Anchor", Field::BillingAnchor),
    ("Ended At", Field::EndsAt),
];

const STRIPE_PRICES: &[(&str, Field)] = &[
    ("Price ID", Field::ExternalId),
    ("Product ID", Field::PlanId),
    ("Product Name", Field::Name),
    ("Created", Field::CreatedAt),
    ("Interval", Field::BillingPeriod),
    ("Interval Count", Field::BillingPeriodCount),
    ("Usage Type", Field::UsageType),
    ("Billing Scheme", Field::BillingScheme),
    ("Tax Behavior", Field::TaxBehavior),
];

const RECURLY: &[(&str, Field)] = &[
    ("uuid", Field::Id),
    ("account_code", Field::CustomerId),
    ("plan_code", Field::PlanId),
    ("state", Field::Status),
    ("auto_renew", Field::AutoRenew),
    ("current_period_started_at", Field::CurrentPeriodStart),
    ("current_period_ends_at", Field::CurrentPeriodEnd),
    ("current_term_ends_at", Field::TermEnd),
    ("trial_ends_at", Field::TrialEnd),
    ("activated_at", Field::StartDate),
    ("expires_at", Field::EndsAt),
];

const WOOCOMMERCE: &[(&str, Field)] = &[
    ("subscription_id", Field::Id),
    ("subscription_status", Field::Status),
    ("trial_end_date", Field::TrialEnd),
    ("next_payment_date", Field::CurrentPeriodEnd),
    ("end_date", Field::EndsAt),
    ("billing_interval", Field::BillingPeriodCount),
    ("order_currency", Field::Currency),
    ("order_items", Field::Items),
];

impl Layout {
    pub(super) fn of(headers: &[&str]) -> Self {
        let has = |name: &str| headers.iter().any(|header| same_word(header, name));
        let has_any = |names: &[&str]| names.iter().any(|name| has(name));
        if has("plan_id") {
            Self::Planshift
        } else if has("Price ID") && has("Product ID") && has_any(&["Billing Scheme", "Usage Type", "Product Tax Code"])
        {
            Self::StripePrices
        } else if has("Plan") && has_any(&["Current Period End (UTC)", "Created (UTC)", "Start Date (UTC)"]) {
            Self::StripeSubscriptions
        } else if has("plan_code") && has("uuid") {
            Self::Recurly
        } else if has("order_currency") && has_any(&["order_items", "subscription_status"]) {
            Self::WooCommerce
        } else {
            Self::Planshift
        }
    }

    /// What its rows are, if it holds only one thing.
    pub(crate) fn subject(self) -> Option<Subject> {
        match self {
            Self::Planshift | Self::StripeApi => None,
            Self::StripePrices => Some(Subject::Prices),
            Self::StripeSubscriptions | Self::Recurly | Self::WooCommerce => Some(Subject::Subscriptions),
        }
    }

    pub(crate) fn is_vendors(self) -> bool {
        self != Self::Planshift
    }

    /// What the vendor means by a header, where that is not what it says.
    pub(super) fn role(self, header: &str) -> Option<Role> {
        let (fields, uncarried): (&[(&str, Field)], &[&str]) = match self {
            Self::Planshift | Self::StripeApi => (&[], &["coupon", "coupon code", "coupon id", "promo code"]),
            Self::StripeSubscriptions => (
                STRIPE_SUBSCRIPTIONS,
                &["Coupon", "Exclusive Tax Rate", "Inclusive Tax Rate", "Automatic Tax Enabled", "Schedule"],
            ),
            Self::StripePrices => (STRIPE_PRICES, &[]),
            Self::Recurly => (RECURLY, &["add_on_amount", "shipping_amount_in_cents", "current_ramp_id", "paused_at"]),
            Self::WooCommerce => (WOOCOMMERCE, &["order_shipping", "fee_total", "coupon_items"]),
        };
        let field = fields.iter().find(|(name, _)| same_word(name, bare(header))).map(|(_, field)| Role::Field(*field));
        field.or_else(|| is_one_of(header, uncarried).then_some(Role::Uncarried))
    }

    /// The fields without which the file cannot be read, given those that it has.
    pub(super) fn required(self, subject: Subject, has: impl Fn(Field) -> bool) -> Vec<Field> {
        use Field::*;
        match (self, subject) {
            (_, Subject::Prices) if has(Tiers) => vec![PlanId, Currency, BillingPeriod],
            (_, Subject::Prices) => vec![PlanId, Currency, BillingPeriod, Amount],
            // Their start dates do not give the billing day, and they export what has ended too.
            (Self::StripeSubscriptions, _) => vec![Status, CurrentPeriodEnd],
            (Self::Recurly, _) => vec![Status, Currency, CurrentPeriodEnd],
            (Self::WooCommerce, _) => vec![Status, Items, Currency, BillingPeriod, CurrentPeriodEnd],
            _ if has(ExternalId) => vec![],
            _ if has(CurrentPeriodStart) && has(CurrentPeriodEnd) => vec![PlanId, Currency],
            _ => vec![PlanId, Currency, BillingPeriod],
        }
    }
}
