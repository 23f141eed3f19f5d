//! Subscriptions, their coming bills, and their customers' tokens.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;

use super::{
    Routes, State,
    changes::MOST_BILLS,
    extract::{Conditions, Json, Named, Nothing, Query},
    page::{Page, Paging},
    reply::{Reply, created, ok},
};
use crate::{
    engine::{
        self, BillingCadence, BillingCycle, BillingPeriod, BillingTiming, Currency, Id, Instant, Label, Metadata,
        Money, Percent, ProrationUnit, Quantity, Standing, Status, Zone,
    },
    service::{Caller, Error, NewSubscription, view::UpcomingBill},
    store::{Answer, StoredSubscription, SubscriptionFilter},
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(create_subscription, list_subscriptions))
        .routes(routes!(get_subscription))
        .routes(routes!(list_upcoming_bills))
        .routes(routes!(create_token))
}

/// A subscription as of now. The fields of its base plan stand at the top level.
#[derive(Serialize, ToSchema)]
struct Subscription {
    id: Id,
    customer_id: Option<Label>,
    status: Status,
    /// Also its `ETag`. It rises when a change is made, cancelled, reverted or falls due; not on a renewal.
    version: i64,
    currency: Currency,
    #[serde(flatten)]
    base: RatePlan,
    add_ons: Vec<RatePlan>,
    start_date: Instant,
    trial_end: Option<Instant>,
    timezone: Zone,
    proration_unit: ProrationUnit,
    #[schema(value_type = String, examples("12.5"))]
    discount_percent: Percent,
    #[schema(value_type = String, examples("19"))]
    tax_percent: Percent,
    /// Carried credit left; zero or negative.
    balance: Money,
    next_billing_date: Option<NaiveDate>,
    /// Before tax, net of the balance, and aware of a pending change.
    next_billing_amount: Option<Money>,
    pending_change_id: Option<Uuid>,
    ended_at: Option<Instant>,
    metadata: Metadata,
    created_at: Instant,
}

/// A plan as a subscription holds it.
#[derive(Serialize, ToSchema)]
struct RatePlan {
    plan_id: Id,
    plan_name: Label,
    /// New with each change. Earlier ones still select it.
    rate_plan_id: String,
    subscription_rate_plan_number: Label,
    quantity: Quantity,
    unit_amount: Money,
    /// The unit amount times the quantity, less the discount.
    period_amount: Money,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    billing_cycle: BillingCycle,
    billing_cadence: BillingCadence,
    billing_timing: BillingTiming,
    billing_anchor: Instant,
    current_period_start: Instant,
    current_period_end: Instant,
    /// The value of the current period, from which a credit is taken.
    current_period_paid: Money,
}

impl RatePlan {
    fn new(subscription: &engine::Subscription, standing: &Standing, held: &engine::RatePlan) -> Self {
        let (contract, terms) = (&subscription.contract, &held.terms);
        let (current_period_start, current_period_end) = standing.current_period(contract, held);
        Self {
            plan_id: held.plan.id.clone(),
            plan_name: held.plan.name.clone(),
            rate_plan_id: subscription.id.rate_plan_id(held.slot, held.revision),
            subscription_rate_plan_number: held.number.clone(),
            quantity: terms.quantity,
            unit_amount: terms.price.amount,
            period_amount: terms.period_amount(contract),
            billing_period: terms.price.interval.period(),
            billing_period_count: terms.price.interval.count(),
            billing_cycle: terms.cycle,
            billing_cadence: terms.cadence,
            billing_timing: terms.price.timing,
            billing_anchor: held.anchor.at,
            current_period_start,
            current_period_end,
            current_period_paid: if held.span.begun { held.span.paid } else { Money::zero(contract.currency) },
        }
    }
}

impl Subscription {
    fn new(stored: &StoredSubscription, now: Instant) -> Self {
        let subscription = &stored.subscription;
        let (contract, standing) = (&subscription.contract, subscription.standing(now));
        let rate_plan = |held| RatePlan::new(subscription, &standing, held);
        Self {
            id: subscription.id.clone(),
            customer_id: stored.customer_id.clone(),
            status: standing.status,
            version: standing.version,
            currency: contract.currency,
            base: rate_plan(standing.state.base()),
            add_ons: standing.state.rate_plans[1..].iter().map(rate_plan).collect(),
            start_date: contract.start,
            trial_end: standing.state.trial_end,
            timezone: contract.calendar.zone,
            proration_unit: contract.calendar.unit,
            discount_percent: contract.discount,
            tax_percent: contract.tax,
            balance: standing.balance,
            next_billing_date: standing.next_bill.as_ref().map(|bill| bill.date),
            next_billing_amount: standing.next_bill.as_ref().map(|bill| bill.amount_due),
            pending_change_id: subscription
                .settled(now)
                .pending
                .and(stored.pending_change.as_ref())
                .map(|change| change.id),
            ended_at: standing.state.ended_at,
            metadata: stored.metadata.clone(),
            created_at: stored.created_at,
        }
    }

    fn tag(&self, answer: Answer) -> Answer {
        Answer { etag: Some(format!("\"{}\"", self.version)), ..answer }
    }
}

/// Create a subscription
#[utoipa::path(post, path = "/subscriptions", tag = "Subscriptions", request_body = NewSubscription,
    responses((status = 201, description = "The subscription", body = Subscription, headers(("Location" = String), ("ETag" = String)))))]
async fn create_subscription(
    app: State,
    conditions: Conditions,
    _: Query<Nothing>,
    Json(new): Json<NewSubscription>,
) -> Reply {
    let describe = |stored: &StoredSubscription, now| {
        let subscription = Subscription::new(stored, now);
        subscription.tag(created(format!("/subscriptions/{}", subscription.id), &subscription))
    };
    app.service.create_subscription(&conditions.call(&new), &new, describe).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ListQuery {
    #[serde(alias = "customerId")]
    customer_id: Option<Label>,
    /// The start of a subscription's id or of a customer's.
    search: Option<Label>,
    /// Default 100.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<i64>,
    cursor: Option<String>,
}

/// List subscriptions
#[utoipa::path(get, path = "/subscriptions", tag = "Subscriptions", params(ListQuery),
    responses((status = 200, description = "In order of id", body = Page<Subscription>)))]
async fn list_subscriptions(app: State, caller: Caller, Query(query): Query<ListQuery>) -> Reply {
    let ListQuery { customer_id, search, limit, cursor } = query;
    let (filter, paging) = (SubscriptionFilter { customer_id, search }, Paging { limit, cursor });
    let found = app.service.subscriptions(&caller, &filter, paging.cursor()?.as_ref(), paging.to_fetch()?).await?;
    let now = app.service.clock.now();
    Ok(ok(&paging.page(found, |stored| stored.subscription.id.clone(), |stored| Subscription::new(stored, now))?))
}

/// Read a subscription
#[utoipa::path(get, path = "/subscriptions/{id}", tag = "Subscriptions",
    responses((status = 200, description = "As of now", body = Subscription, headers(("ETag" = String)))))]
async fn get_subscription(app: State, caller: Caller, Named(id): Named<Id>, _: Query<Nothing>) -> Reply {
    let stored = app.service.subscription(&caller, &id).await?;
    let subscription = Subscription::new(&stored, app.service.clock.now());
    Ok(subscription.tag(ok(&subscription)))
}

pub(super) async fn get_named_import(app: State, caller: Caller, query: Query<Nothing>) -> Reply {
    get_subscription(app, caller, Named("import".parse()?), query).await
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct UpcomingQuery {
    /// Default 12.
    #[param(minimum = 1, maximum = 120)]
    limit: Option<usize>,
}

pub(super) fn upcoming_bills(subscription: &engine::Subscription, now: Instant, count: usize) -> Vec<UpcomingBill> {
    subscription
        .upcoming(now)
        .take(count)
        .map(|bill| UpcomingBill::new(&bill, subscription.contract.calendar))
        .collect()
}

/// List the coming bills
///
/// With their lines, carried credit and any pending change. `next_cursor` is always null.
#[utoipa::path(get, path = "/subscriptions/{id}/upcoming", tag = "Subscriptions", params(UpcomingQuery),
    responses((status = 200, description = "Soonest first; fewer when the subscription ends", body = Page<UpcomingBill>)))]
async fn list_upcoming_bills(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    Query(query): Query<UpcomingQuery>,
) -> Reply {
    let count = query.limit.unwrap_or(12);
    if !(1..=MOST_BILLS).contains(&count) {
        return Err(Error::invalid("/limit", format!("ask for 1 to {MOST_BILLS} bills")));
    }
    let stored = app.service.subscription(&caller, &id).await?;
    Ok(ok(&Page { data: upcoming_bills(&stored.subscription, app.service.clock.now(), count), next_cursor: None }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"expires_in": 900})))]
struct NewToken {
    /// Seconds. Default 3,600.
    #[serde(alias = "expiresIn")]
    #[schema(minimum = 1, maximum = 3600)]
    expires_in: Option<i64>,
}

#[derive(Serialize, ToSchema)]
struct Token {
    token: String,
    expires_at: Instant,
}

/// Make a customer token
///
/// For a customer's browser: it reads, previews, changes and cancels on this subscription only, towards self-serve
/// plans and on the catalog's terms. It is stored nowhere and cannot be withdrawn before it expires.
#[utoipa::path(post, path = "/subscriptions/{id}/tokens", tag = "Subscriptions", request_body = Option<NewToken>,
    responses((status = 201, description = "The token", body = Token)))]
async fn create_token(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(new): Json<NewToken>,
) -> Reply {
    let (token, expires_at) = app.service.issue_token(&caller, &id, new.expires_in.unwrap_or(3600)).await?;
    Ok(Answer { status: 201, ..ok(&Token { token, expires_at }) })
}
