//! What an import takes besides its file, and what it answers.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    engine::{BillingPeriod, Currency, Id, Label, Money, Quantity, Status, TiersMode, keywords},
    sheet::{DateOrder, DecimalMark, Encoding, Hints, Layout, Mapping, Units},
};

/// What settles a file's ambiguities, and whether to store it. It is part of a stored fingerprint, so an option that
/// was added later is left out unless it is set.
#[derive(Serialize)]
pub(crate) struct ImportOptions {
    pub dry_run: bool,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    pub encoding: Option<Encoding>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amounts: Option<Units>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub map: Vec<Mapping>,
}

impl ImportOptions {
    pub fn hints(&self) -> Hints {
        let Self { date_order, decimal_mark, encoding, amounts, .. } = *self;
        Hints { date_order, decimal_mark, encoding, amounts, map: self.map.clone() }
    }
}

/// In a dry run, what a real one would answer.
#[derive(Serialize, ToSchema)]
pub(crate) struct ImportResult {
    pub created: u64,
    /// Rows that had already created their subscription.
    pub unchanged: u64,
    /// Rows with nothing to import, such as those that have ended. The warnings say why.
    pub skipped: u64,
    #[serde(flatten)]
    #[schema(inline)]
    pub reading: Reading,
    /// The first 20 that were not skipped, as they were understood.
    pub rows: Vec<ImportedSubscription>,
}

/// In a dry run, what a real one would answer. It counts prices.
#[derive(Serialize, ToSchema)]
pub(crate) struct PlanImportResult {
    pub created: u64,
    /// Rows that alter a stored price or its plan.
    pub updated: u64,
    pub unchanged: u64,
    /// Rows with nothing to import, such as metered prices. The warnings say why.
    pub skipped: u64,
    #[serde(flatten)]
    #[schema(inline)]
    pub reading: Reading,
    /// The first 20 that were not skipped, as they were understood.
    pub rows: Vec<ImportedPrice>,
}

/// What was made of a file.
#[derive(Serialize, ToSchema)]
pub(crate) struct Reading {
    /// The first 100 about each column, and then one that counts the rest.
    pub warnings: Vec<ImportWarning>,
    pub layout: Layout,
    pub guessed: Vec<ImportGuess>,
    pub columns: Vec<ImportColumn>,
    /// By currency, what the rows come to in a month, after discounts. A catalog counts one seat of each price.
    pub recurring_totals: BTreeMap<String, Money>,
}

/// Something that was skipped or dropped, or that may be misread.
#[derive(Serialize, ToSchema)]
pub(crate) struct ImportWarning {
    /// From 1. In a workbook it is the row's number, and in JSON the object's.
    pub line: u64,
    pub column: Option<String>,
    pub detail: String,
}

/// Something that the file did not state, and how it was settled.
#[derive(Serialize, ToSchema)]
pub(crate) struct ImportGuess {
    #[schema(examples("encoding"))]
    pub subject: &'static str,
    #[schema(examples("windows-1250"))]
    pub value: String,
    pub detail: String,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct ImportColumn {
    pub header: String,
    /// Null if the column is dropped.
    pub field: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct ImportedSubscription {
    pub line: u64,
    pub id: Id,
    pub customer_id: Option<Label>,
    pub plan_id: Id,
    pub quantity: Quantity,
    pub unit_amount: Money,
    pub currency: Currency,
    pub billing_period: BillingPeriod,
    pub billing_period_count: i16,
    /// How many add-ons it has.
    pub add_ons: usize,
    pub status: Status,
    pub next_billing_date: Option<NaiveDate>,
    pub next_billing_amount: Option<Money>,
    /// When it will end, if the row says so.
    pub ends_on: Option<NaiveDate>,
}

keywords! {
    /// What a row does to the catalog.
    pub(crate) enum PriceOutcome {
        Created = "created",
        Updated = "updated",
        Unchanged = "unchanged",
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct ImportedPrice {
    pub line: u64,
    pub plan_id: Id,
    pub name: Label,
    pub external_id: Option<Label>,
    /// What one seat costs.
    pub amount: Money,
    pub currency: Currency,
    pub billing_period: BillingPeriod,
    pub billing_period_count: i16,
    pub tiers_mode: Option<TiersMode>,
    pub outcome: PriceOutcome,
}
