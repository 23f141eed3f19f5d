//! The header: which column is which, in any letter case or spacing.

use csv::StringRecord;

use crate::engine::{Refusal, keywords};

keywords! {
    /// A column of the import: a field of a new subscription.
    pub(crate) enum Column {
        Id = "id",
        CustomerId = "customer_id",
        PlanId = "plan_id",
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
        Quantity = "quantity",
        UnitAmount = "unit_amount",
        CurrentPeriodPaid = "current_period_paid",
        DiscountPercent = "discount_percent",
        TaxPercent = "tax_percent",
        RatePlanNumber = "subscription_rate_plan_number",
        AddOns = "add_ons",
        Metadata = "metadata",
    }
}

/// Where a header reads as well under two, the later wins.
pub(crate) const DELIMITERS: [char; 4] = ['|', '\t', ';', ','];

pub(crate) const REQUIRED: [Column; 3] = [Column::PlanId, Column::Currency, Column::BillingPeriod];

/// Whether two spellings have the same letters and digits.
pub(crate) fn same_word(one: &str, other: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|letter| letter.is_alphanumeric()).map(|letter| letter.to_ascii_lowercase())
    }
    letters(one).eq(letters(other))
}

/// Without the spaces, visible or not, that spreadsheets leave around a value.
pub(crate) fn trimmed(cell: &str) -> &str {
    let cell = cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'));
    // A space before the opening quote keeps a CSV reader from seeing it as one.
    cell.strip_prefix('"')
        .and_then(|cell| cell.strip_suffix('"'))
        .filter(|inner| !inner.contains('"'))
        .map_or(cell, str::trim)
}

pub(crate) fn column_named(cell: &str) -> Option<Column> {
    Column::ALL.iter().copied().find(|column| same_word(column.as_str(), cell))
}

pub(crate) struct Header {
    /// By `Column as usize`.
    places: [Option<usize>; Column::ALL.len()],
    /// The `metadata.KEY` columns.
    pub metadata: Vec<(String, usize)>,
    pub cells: StringRecord,
}

impl Header {
    pub fn new(cells: StringRecord) -> Result<Self, Vec<Refusal>> {
        let (mut places, mut metadata, mut faults) = ([None; Column::ALL.len()], Vec::new(), Vec::new());
        for (place, cell) in cells.iter().map(trimmed).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let key = cell.split_once('.').filter(|(group, _)| same_word(group, "metadata")).map(|(_, key)| key.trim());
            let repeated = match (column_named(cell), key) {
                (Some(column), _) => places[column as usize].replace(place).is_some(),
                (None, Some(key)) => {
                    metadata.push((key.to_owned(), place));
                    metadata.iter().filter(|(other, _)| other == key).count() > 1
                }
                (None, None) => {
                    let hint = "a column of the import; remove it, or keep it as metadata.NAME";
                    faults.push(
                        Refusal::unreadable(cell, hint)
                            .under(&format!("/{}", cell.chars().take(60).collect::<String>())),
                    );
                    false
                }
            };
            if repeated {
                faults.push(Refusal::invalid(&format!("/{cell}"), "the column appears twice"));
            }
        }
        for column in REQUIRED.into_iter().filter(|column| places[*column as usize].is_none()) {
            faults.push(Refusal::invalid(&format!("/{column}"), format!("the column {column} is required")));
        }
        if faults.is_empty() { Ok(Self { places, metadata, cells }) } else { Err(faults) }
    }

    /// The row's value in a column, unless it is empty.
    pub fn cell<'a>(&self, row: &'a StringRecord, column: Column) -> Option<&'a str> {
        row.get(self.places[column as usize]?).map(trimmed).filter(|cell| !cell.is_empty())
    }

    /// Files that were joined end to end repeat their header.
    pub fn is_repeated_by(&self, row: &StringRecord) -> bool {
        self.cells.iter().enumerate().all(|(place, name)| same_word(name, row.get(place).unwrap_or_default()))
    }
}
