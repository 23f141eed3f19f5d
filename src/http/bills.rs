//! Bills: those that have been issued, and those to come.

use planshift_macros::request;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::{
    app::{Routes, State},
    extract::{Listing, Named, Nothing, Query},
    reply::{Reply, ok},
};
use crate::{
    engine::{Id, Moment, keywords},
    model::{BillId, EventId},
    service::{Caller, Error, Result, weight_of_a_bill},
    wire::{
        bills::{Bill, UpcomingBill},
        page::{Page, Paging},
    },
};

const MOST_BILLS_AHEAD: usize = 120;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_bills))
        .routes(routes!(get_bill))
        .routes(routes!(list_subscription_bills))
        .routes(routes!(list_upcoming_bills))
}

keywords! {
    /// `oldest` first skips nothing. `newest` first is for people.
    enum BillOrder {
        Oldest = "oldest",
        Newest = "newest",
    }
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct BillQuery {
    /// Due at or after this instant. A date is its start in UTC.
    #[param(inline)]
    due_from: Option<Moment>,
    /// Due before this instant. A date is its start in UTC.
    #[param(inline)]
    due_before: Option<Moment>,
    /// Default `oldest`.
    #[param(inline)]
    order: Option<BillOrder>,
}

/// Read every bill
///
/// In the order in which they were issued, and never skipping a slow transaction. `next_cursor` is null only on an
/// empty page: keep the cursor that you have, and ask again later.
#[utoipa::path(get, path = "/bills", tag = "Bills", params(BillQuery, Paging),
    responses(
        (status = 200, description = "The bills after the cursor", body = Page<Bill>),
        (status = 409, description = "`cursor_lost`", body = crate::wire::problem::Problem, content_type = "application/problem+json"),
    ))]
async fn list_bills(app: State, caller: Caller, Listing(query, paging): Listing<BillQuery>) -> Reply {
    let after = paging.cursor()?;
    let due = [query.due_from, query.due_before].map(|moment| moment.map(Moment::in_utc));
    let newest_first = query.order == Some(BillOrder::Newest);
    let bills = app.service.bills(&caller, after, newest_first, due, paging.limit()?).await?;
    let next_cursor = bills.iter().rev().find_map(|it| match &it.row {
        Ok(bill) => Some(EventId::of_bill(it.place, bill)),
        Err(_) => newest_first.then(|| EventId::at(it.place)),
    });
    Ok(ok(&Page::of(&bills, next_cursor.map(|id| id.to_string()), Bill::new)))
}

/// Read a bill
#[utoipa::path(get, path = "/bills/{id}", tag = "Bills", responses((status = 200, description = "The bill", body = Bill)))]
async fn get_bill(app: State, caller: Caller, Named(id): Named<BillId>, _: Query<Nothing>) -> Reply {
    Ok(ok(&Bill::new(&app.service.bill(&caller, &id).await?)))
}

/// List a subscription's bills
#[utoipa::path(get, path = "/subscriptions/{id}/bills", tag = "Bills", params(Paging),
    responses((status = 200, description = "Newest first, and complete up to now", body = Page<Bill>)))]
async fn list_subscription_bills(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    Query(paging): Query<Paging>,
) -> Reply {
    let bills = app.service.bills_of(&caller, &id, paging.cursor()?, paging.to_fetch()?).await?;
    Ok(ok(&paging.list(bills, Bill::new)?))
}

pub(super) fn bills_ahead(pointer: &str, count: usize) -> Result<usize> {
    let in_range = (1..=MOST_BILLS_AHEAD).contains(&count);
    in_range.then_some(count).ok_or_else(|| Error::invalid(pointer, format!("ask for 1 to {MOST_BILLS_AHEAD} bills")))
}

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct UpcomingQuery {
    /// Default 12.
    #[param(minimum = 1, maximum = 120)]
    limit: Option<usize>,
}

/// List the coming bills
///
/// With their lines, carried credit and every change that waits. `next_cursor` is always null.
#[utoipa::path(get, path = "/subscriptions/{id}/upcoming", tag = "Subscriptions", params(UpcomingQuery),
    responses((status = 200, description = "Soonest first; fewer when the subscription ends", body = Page<UpcomingBill>)))]
async fn list_upcoming_bills(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    Query(query): Query<UpcomingQuery>,
) -> Reply {
    let count = bills_ahead("/limit", query.limit.unwrap_or(12))?;
    let stored = app.service.subscription(&caller, &id).await?;
    let (weight, now) = (count * weight_of_a_bill(&stored.subscription), app.service.clock.now());
    app.service
        .compute(weight, move || ok(&Page::new(UpcomingBill::next(&stored.subscription, now, count), None)))
        .await
}
