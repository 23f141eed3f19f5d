//! What a column can hold, and the names that it goes by.

use crate::{
    engine::keywords,
    sheet::cells::text::{letters, same_word},
};

/// What the rows of a file are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Subscriptions,
    Prices,
}

keywords! {
    /// A value that an import reads.
    pub(crate) enum Field {
        Id = "id",
        CustomerId = "customer_id",
        PlanId = "plan_id",
        ExternalId = "external_id",
        Currency = "currency",
        BillingPeriod = "billing_period",
        BillingPeriodCount = "billing_period_count",
        BillingCycle = "billing_cycle",
        BillingCadence = "billing_cadence",
        StartDate = "start_date",
        BillingAnchor = "billing_anchor",
        TrialEnd = "trial_end",
        Timezone = "timezone",
        ProrationUnit = "proration_unit",
        DayCount = "day_count",
        Quantity = "quantity",
        UnitAmount = "unit_amount",
        Amount = "amount",
        PeriodAmount = "period_amount",
        CurrentPeriodPaid = "current_period_paid",
        CurrentPeriodStart = "current_period_start",
        CurrentPeriodEnd = "current_period_end",
        Status = "status",
        CancelAtPeriodEnd = "cancel_at_period_end",
        EndsAt = "ends_at",
        CanceledAt = "canceled_at",
        Discount = "discount",
        DiscountPercent = "discount_percent",
        DiscountAmount = "discount_amount",
        DiscountEndsAt = "discount_ends_at",
        DiscountPeriods = "discount_periods",
        TaxPercent = "tax_percent",
        TaxInclusive = "tax_inclusive",
        RatePlanNumber = "subscription_rate_plan_number",
        AddOns = "add_ons",
        Metadata = "metadata",
        Name = "name",
        Number = "number",
        CatalogGroup = "catalog_group",
        Grade = "grade",
        SelfServe = "self_serve",
        BillingTiming = "billing_timing",
        TiersMode = "tiers_mode",
        Tiers = "tiers",
        // Only vendors' layouts have the rest.
        CreatedAt = "created_at",
        Items = "items",
        AutoRenew = "auto_renew",
        TermEnd = "term_end",
        UsageType = "usage_type",
        BillingScheme = "billing_scheme",
        TaxBehavior = "tax_behavior",
    }
}

/// What an import does with a column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Field(Field),
    Metadata(String),
    /// It changes what is owed but cannot be carried over, so a row that fills it gets a warning.
    Uncarried,
    Dropped,
}

impl Role {
    /// As `map` would name it.
    pub fn name(&self) -> Option<String> {
        match self {
            Self::Field(field) => Some(field.to_string()),
            Self::Metadata(key) => Some(format!("metadata.{key}")),
            Self::Uncarried | Self::Dropped => None,
        }
    }
}

/// Each field that a file may name, with its synonyms.
type Names = &'static [(Field, &'static [&'static str])];

const PERIOD: &[&str] = &["interval", "billing interval", "period", "frequency", "billing frequency", "interval unit"];

const SUBSCRIPTIONS: Names = &[
    (Field::Id, &["subscription", "sub id"]),
    (Field::CustomerId, &["customer", "account", "account id", "account code", "client", "client id"]),
    (Field::PlanId, &["plan", "plan code", "product", "product id"]),
    (Field::ExternalId, &["price id"]),
    (Field::Currency, &["currency code"]),
    (Field::BillingPeriod, PERIOD),
    (Field::BillingPeriodCount, &["interval count"]),
    (Field::BillingCycle, &[]),
    (Field::BillingCadence, &[]),
    (Field::StartDate, &["start", "started", "started at", "starts at", "activated at"]),
    (Field::BillingAnchor, &["billing cycle anchor"]),
    (Field::TrialEnd, &["trial end date", "trial ends", "trial ends at"]),
    (Field::Timezone, &[]),
    (Field::ProrationUnit, &[]),
    (Field::DayCount, &[]),
    (Field::Quantity, &["seats", "qty", "licenses", "licences"]),
    (Field::UnitAmount, &["unit price", "price per seat", "seat price"]),
    (Field::Amount, &["price"]),
    (Field::PeriodAmount, &[]),
    (Field::CurrentPeriodPaid, &[]),
    (Field::CurrentPeriodStart, &["period start", "current period started at"]),
    (
        Field::CurrentPeriodEnd,
        &[
            "period end",
            "current period ends at",
            "next billing date",
            "next bill date",
            "next payment date",
            "renewal date",
        ],
    ),
    (Field::Status, &[]),
    (Field::CancelAtPeriodEnd, &[]),
    (Field::EndsAt, &["ended at", "end date", "cancel at", "expires at"]),
    (Field::CanceledAt, &["cancelled at", "canceled date", "cancelled date", "cancellation date", "churn date"]),
    (Field::Discount, &[]),
    (Field::DiscountPercent, &["percent off"]),
    (Field::DiscountAmount, &["amount off"]),
    (Field::DiscountEndsAt, &[]),
    (Field::DiscountPeriods, &[]),
    (Field::TaxPercent, &["tax rate", "vat rate"]),
    (Field::TaxInclusive, &[]),
    (Field::RatePlanNumber, &[]),
    (Field::AddOns, &[]),
    (Field::Metadata, &[]),
];

const PRICES: Names = &[
    (Field::PlanId, &["id", "plan", "plan code", "product id"]),
    (Field::Name, &["plan name", "product name"]),
    (Field::Number, &["plan number"]),
    (Field::CatalogGroup, &[]),
    (Field::Grade, &[]),
    (Field::SelfServe, &[]),
    (Field::ExternalId, &["price id"]),
    (Field::Currency, &["currency code"]),
    (Field::BillingPeriod, PERIOD),
    (Field::BillingPeriodCount, &["interval count"]),
    (Field::Amount, &["price", "unit amount", "unit price"]),
    (Field::BillingTiming, &[]),
    (Field::TiersMode, &[]),
    (Field::Tiers, &[]),
];

/// Without the `(UTC)` that some exports add.
pub(super) fn bare(header: &str) -> &str {
    header.rsplit_once('(').filter(|(_, note)| same_word(note, "utc")).map_or(header, |(name, _)| name)
}

/// The key of a column named `metadata.KEY` or `KEY (metadata)`.
pub(super) fn metadata_key(header: &str) -> Option<&str> {
    let dotted = header.split_once('.').filter(|(group, _)| same_word(group, "metadata")).map(|(_, key)| key);
    let noted = || header.rsplit_once('(').filter(|(_, note)| same_word(note, "metadata")).map(|(key, _)| key);
    dotted.or_else(noted).map(str::trim)
}

impl Subject {
    fn names(self) -> Names {
        match self {
            Self::Subscriptions => SUBSCRIPTIONS,
            Self::Prices => PRICES,
        }
    }

    pub(super) fn fields(self) -> impl Iterator<Item = Field> {
        self.names().iter().map(|(field, _)| *field)
    }

    pub(super) fn field_named(self, header: &str) -> Option<Field> {
        self.fields().find(|field| same_word(field.as_str(), header))
    }

    /// The field that a header means in other words: `Seats`, or `subscription_started_at`.
    pub(super) fn field_meant(self, header: &str) -> Option<Field> {
        let word: String = letters(bare(header)).collect();
        let meant = |word: &str| {
            let fits = |(field, others): &&(Field, &[&str])| {
                others.iter().chain([&field.as_str()]).any(|name| same_word(name, word))
            };
            self.names().iter().find(fits).map(|(field, _)| *field)
        };
        meant(&word).or_else(|| meant(word.strip_prefix("subscription")?))
    }

    /// The field of which the header looks like a misspelling.
    pub(super) fn field_missed(self, header: &str) -> Option<Field> {
        let word: String = letters(header).take(60).collect();
        let is_near = |name: &&str| {
            let name: String = letters(name).collect();
            name.len() >= 5 && strsim::osa_distance(&name, &word) <= if name.len() >= 10 { 2 } else { 1 }
        };
        let mut names = self.names().iter();
        names.find(|(field, others)| others.iter().chain([&field.as_str()]).any(is_near)).map(|(field, _)| *field)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_console_offers_exactly_the_fields_that_a_file_may_name() {
        let lists = include_str!("../../../console/import-kinds.js").split("words(`").skip(1);
        let offered: Vec<BTreeSet<_>> =
            lists.map(|list| list.split_once('`').unwrap().0.split_whitespace().collect()).collect();
        let named = |subject: Subject| subject.fields().map(Field::as_str).collect::<BTreeSet<_>>();
        assert_eq!(offered, [Subject::Subscriptions, Subject::Prices].map(named));
    }
}
