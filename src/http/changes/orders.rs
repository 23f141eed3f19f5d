//! Previewing and placing an order.

use planshift_macros::request;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use crate::{
    compat::command::Command,
    engine::Id,
    http::{
        app::Routes,
        bills::bills_ahead,
        extract::{Flag, Request},
        reply::{Reply, created, ok},
    },
    model::{Change, Decided},
    service::{Result, retrying, weight_of_a_bill},
    wire::{
        bills::UpcomingBill,
        changes::{ChangeRecord, OrderRequest},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(place_order))
}

#[request]
#[derive(Clone, Copy, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct ChangeQuery {
    /// Answers as the preview does, and writes nothing.
    #[serde(default)]
    #[param(value_type = Option<bool>)]
    pub dry_run: Flag,
    /// Adds that many of the bills that would follow.
    #[param(minimum = 1, maximum = 120)]
    pub upcoming: Option<usize>,
}

impl ChangeQuery {
    pub fn check(&self) -> Result<()> {
        self.upcoming.map_or(Ok(()), |count| bills_ahead("/upcoming", count).map(drop))
    }

    /// Of making [`Self::record`].
    pub fn weight(&self, decided: &Decided) -> usize {
        self.upcoming.map_or(0, |count| count * weight_of_a_bill(&decided.decision.next))
    }

    /// A record, with the bills that would follow the decision if they were asked for.
    pub fn record(&self, change: &Change, decided: &Decided) -> ChangeRecord {
        let now = decided.change.created_at;
        let mut record = ChangeRecord::at(change, now);
        record.upcoming = self.upcoming.map(|count| UpcomingBill::next(&decided.decision.next, now, count));
        record
    }
}

/// Previews or commits any kind of change, and answers with its record.
pub(super) async fn decide<Body>(request: Request<Id, Body, ChangeQuery>, read: fn(Body) -> Result<Command>) -> Reply {
    let Request { app, conditions, id, query, body } = request;
    let command = read(body)?;
    query.check()?;
    if query.dry_run.0 {
        let decided = app.service.preview(&conditions.preview(), &id, &command).await?;
        let (quote, weight) = (app.service.quote(&command, &decided.decision), query.weight(&decided));
        let show = move || {
            let mut record = query.record(&decided.change, &decided);
            (record.quote, record.quote_expires_at) = (Some(quote.text), Some(quote.expires_at));
            ok(&record)
        };
        return app.service.compute(weight, show).await;
    }
    let call = conditions.call(&(&command, query.upcoming));
    let show = move |it: &Decided| created(format!("/changes/{}", it.change.record.id), &query.record(&it.change, it));
    retrying(|| async {
        let placed = app.service.place(&call, &id, &command).await?;
        let weight = query.weight(&placed.value);
        placed.weighty_answer(&app.service, weight, show).await
    })
    .await
}

/// Place an order
///
/// Applies, schedules or holds 1 to 50 actions at one instant, all or none.
#[utoipa::path(post, path = "/subscriptions/{id}/orders", tag = "Changes", params(ChangeQuery), request_body = OrderRequest,
    responses(
        (status = 201, description = "The stored record", body = ChangeRecord, headers(("Location" = String))),
        (status = 200, description = "With `dry_run`, the preview", body = ChangeRecord),
    ))]
async fn place_order(request: Request<Id, OrderRequest, ChangeQuery>) -> Reply {
    decide(request, |body| Ok(body.into_command()?)).await
}
