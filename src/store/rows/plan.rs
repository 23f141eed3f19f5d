use std::sync::Arc;

use rust_decimal::Decimal;

use super::money;
use crate::{
    engine::{BillingPeriod, BillingTiming, Currency, Grade, Id, Instant, Interval, Label, Listing, Plan, Price},
    store::{Result, StoredPlan},
};

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "plans")]
pub struct PlanRow {
    pub id: Id,
    name: Label,
    number: Option<Label>,
    catalog_group: Option<Label>,
    grade: Option<i32>,
    self_serve: bool,
    archived: bool,
    created_at: Instant,
}

#[derive(Debug, sqlx::Type)]
#[sqlx(type_name = "prices")]
pub struct PriceRow {
    plan_id: Id,
    position: i32,
    currency: Currency,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    amount: Decimal,
    billing_timing: BillingTiming,
}

impl PlanRow {
    pub fn new(stored: &StoredPlan) -> (Self, Vec<PriceRow>) {
        let Listing { id, name, number, grade } = Listing::clone(&stored.plan.listing);
        let prices = (0..).zip(&stored.plan.prices).map(|(position, price)| PriceRow {
            plan_id: id.clone(),
            position,
            currency: price.amount.currency(),
            billing_period: price.interval.period(),
            billing_period_count: price.interval.count(),
            amount: price.amount.to_decimal(),
            billing_timing: price.timing,
        });
        let prices = prices.collect();
        let row = Self {
            id,
            name,
            number,
            catalog_group: stored.catalog_group.clone(),
            grade: grade.map(|grade| grade.rank),
            self_serve: stored.self_serve,
            archived: stored.plan.archived,
            created_at: stored.created_at,
        };
        (row, prices)
    }

    pub fn listing(&self) -> Arc<Listing> {
        let grade = self.catalog_group.clone().zip(self.grade).map(|(group, rank)| Grade { group, rank });
        Arc::new(Listing { id: self.id.clone(), name: self.name.clone(), number: self.number.clone(), grade })
    }

    pub fn into_plan(self, mut prices: Vec<PriceRow>) -> Result<StoredPlan> {
        prices.sort_by_key(|row| row.position);
        let own = prices.into_iter().map(|row| {
            let interval = Interval::new(row.billing_period, row.billing_period_count.into())?;
            Ok(Price { interval, amount: money(row.amount, row.currency)?, timing: row.billing_timing })
        });
        let plan = Plan { listing: self.listing(), prices: own.collect::<Result<_>>()?, archived: self.archived };
        Ok(StoredPlan {
            plan,
            catalog_group: self.catalog_group,
            self_serve: self.self_serve,
            created_at: self.created_at,
        })
    }
}
