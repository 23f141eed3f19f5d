//! The catalog.

use axum::{Extension, routing::get};
use utoipa_axum::routes;
use uuid::Uuid;

use super::{
    app::{Routes, State},
    extract::{Conditions, Json, Literal, Named, Nothing, Query},
    reply::{Reply, created, ok},
};
use crate::{
    engine::Id,
    service::Caller,
    wire::{
        page::{Page, Paging},
        plans::{NewPlan, Plan, PlanPatch},
    },
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(create_plan, list_plans))
        .routes(routes!(get_plan, edit_plan))
        // The import's path would otherwise hide a plan whose id is `import`.
        .route("/plans/import", get(get_plan).patch(edit_plan).layer(Extension(Literal("import"))))
}

/// Create a plan
#[utoipa::path(post, path = "/plans", tag = "Plans", request_body = NewPlan,
    responses((status = 201, description = "The plan", body = Plan, headers(("Location" = String)))))]
async fn create_plan(app: State, conditions: Conditions, _: Query<Nothing>, Json(new): Json<NewPlan>) -> Reply {
    let call = conditions.call(&new);
    let id = new.id.clone().unwrap_or_else(|| Id::generated("plan", Uuid::now_v7().as_u128()));
    let location = format!("/plans/{id}");
    app.service.create_plan(&call, id, new.try_into()?).await?.answer(|plan| created(location, &Plan::new(plan))).await
}

/// List plans
#[utoipa::path(get, path = "/plans", tag = "Plans", params(Paging),
    responses((status = 200, description = "In order of id", body = Page<Plan>)))]
async fn list_plans(app: State, caller: Caller, Query(paging): Query<Paging>) -> Reply {
    let plans = app.service.plans(&caller, paging.cursor()?.as_ref(), paging.to_fetch()?).await?;
    Ok(ok(&paging.list(plans, Plan::new)?))
}

/// Read a plan
#[utoipa::path(get, path = "/plans/{id}", tag = "Plans", responses((status = 200, description = "The plan", body = Plan)))]
async fn get_plan(app: State, caller: Caller, Named(id): Named<Id>, _: Query<Nothing>) -> Reply {
    Ok(ok(&Plan::new(&app.service.plan(&caller, &id).await?)))
}

/// Edit a plan
///
/// Never alters an existing subscription or a scheduled change: each keeps the price that it was given.
#[utoipa::path(patch, path = "/plans/{id}", tag = "Plans", request_body = PlanPatch,
    responses((status = 200, description = "The plan", body = Plan)))]
async fn edit_plan(
    app: State,
    caller: Caller,
    Named(id): Named<Id>,
    _: Query<Nothing>,
    Json(patch): Json<PlanPatch>,
) -> Reply {
    Ok(ok(&Plan::new(&app.service.edit_plan(&caller, &id, patch.try_into()?).await?)))
}
