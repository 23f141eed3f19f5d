//! A subscription's row.

use sqlx::{PgConnection, types::Json};

use super::document::{Document, FORMAT};
use crate::{
    engine::{Currency, Id, Instant, Interval, State, Status, Subscription},
    model::StoredSubscription,
    store::{
        error::Result,
        sql::{Bindings, Jsonb, Statement, Table, columns},
    },
};

impl StoredSubscription {
    /// What a search for a part of a name reads.
    pub(in crate::store) fn folded_names(&self) -> String {
        folded(&format!("{}\n{}", self.subscription.id, self.customer_id.as_deref().unwrap_or_default()))
    }
}

/// What a [`StoredSubscription`] needs of its row.
pub(in crate::store) const SUBSCRIPTION_COLUMNS: &str =
    "format, document AS subscription, customer_id, metadata, created_at, stamp, bills_issued, bills_from";

columns!(StoredSubscription {
    subscription as Document, customer_id, metadata as Jsonb, created_at, stamp, bills_issued, bills_from,
});

/// Text in one letter case, whatever the database's locale. Going by way of capitals makes `ß` match `SS`.
pub(in crate::store) fn folded(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

/// The document, and the columns that repeat it for filters.
pub(in crate::store) struct Head {
    pub id: Id,
    plan_id: Id,
    interval: Interval,
    currency: Currency,
    /// Joined by commas, which no id holds: an array cannot hold arrays of different lengths.
    plan_ids: String,
    waiting_at: Option<Instant>,
    ends_at: Option<Instant>,
    starts_at: Instant,
    idle_as: Option<Status>,
    document: Document,
}

impl Head {
    pub fn of(subscription: &Subscription) -> Self {
        let (state, base) = (&subscription.state, subscription.state.base());
        let idle_as = if state.pause.is_some() { Status::Paused } else { Status::Trialing };
        Self {
            id: subscription.id.clone(),
            plan_id: base.plan.id.clone(),
            interval: base.terms.price.interval,
            currency: subscription.currency(),
            plan_ids: subscription.plan_ids().join(","),
            waiting_at: subscription.waiting.first().map(|first| first.at()),
            ends_at: subscription.waiting.last().map_or(&subscription.state, |last| &last.state).ends_at(),
            starts_at: subscription.contract.start,
            idle_as: Some(idle_as).filter(|_| state.ended_at.is_none() && !state.is_billing()),
            document: Document::of(subscription),
        }
    }

    pub fn columns<'b, 'r, T>(table: Table<'b, 'r, T>, head: fn(&'r T) -> &'r Self) -> Table<'b, 'r, T> {
        table
            .column("plan_id", |it| &head(it).plan_id)
            .column("billing_period", |it| head(it).interval.period())
            .column("billing_period_count", |it| head(it).interval.count())
            .column("currency", |it| head(it).currency)
            .column("plan_ids", |it| &head(it).plan_ids)
            .column("waiting_at", |it| head(it).waiting_at)
            .column("ends_at", |it| head(it).ends_at)
            .column("starts_at", |it| head(it).starts_at)
            .column("idle_as", |it| head(it).idle_as.map(Status::as_str))
            .column("format", |_| FORMAT)
            .column("document", |it| &head(it).document)
    }
}

/// A subscription as it is first stored.
pub(in crate::store) struct Arrival<'a> {
    pub stored: &'a StoredSubscription,
    pub signup_digest: [u8; 16],
    pub origin: &'a State,
    pub next_due_at: Option<Instant>,
}

/// In the caller's transaction.
pub(in crate::store) async fn insert(connection: &mut PgConnection, arrivals: &[Arrival<'_>]) -> Result<()> {
    for statement in inserts(arrivals) {
        statement.run(&mut *connection).await?;
    }
    Ok(())
}

/// The subscriptions come first, so that a taken id fails on their key.
pub(super) fn inserts(arrivals: &[Arrival<'_>]) -> [Statement<()>; 3] {
    let rows: Vec<_> = arrivals.iter().map(|arrival| (arrival, Head::of(&arrival.stored.subscription))).collect();
    let subscriptions = Bindings::writing(|bindings| {
        let table = bindings
            .table(&rows)
            .column("id", |(_, head)| &head.id)
            .column("customer_id", |(it, _)| &it.stored.customer_id)
            .column("metadata", |(it, _)| Json(&it.stored.metadata))
            .column("signup_digest", |(it, _)| it.signup_digest)
            .column("created_at", |(it, _)| it.stored.created_at)
            .column("bills_from", |(it, _)| it.stored.bills_from)
            .column("next_due_at", |(it, _)| it.next_due_at);
        Head::columns(table, |(_, head)| head).insert_into("subscriptions")
    });
    let origins = Bindings::writing(|bindings| {
        bindings
            .table(&rows)
            .column("subscription_id", |(_, head)| &head.id)
            .column("bills_from", |(it, _)| it.stored.bills_from)
            .column("format", |_| FORMAT)
            .column("state", |(it, _)| Document::of(it.origin))
            .insert_into("origins")
    });
    let names = Bindings::writing(|bindings| {
        let table = bindings.table(&rows).column("id", |(_, head)| &head.id);
        table.column("folded", |(it, _)| it.stored.folded_names()).insert_into("subscription_names")
    });
    [subscriptions, origins, names]
}
