//! Who may do what.

use std::collections::BTreeSet;

use crate::support::{server::run, *};

/// Whom a route is open to. The owner is the customer whose subscription it is; staff are viewers and admins.
#[derive(Clone, Copy, PartialEq)]
enum Open {
    Public,
    AnyCaller,
    OwnerAndStaff,
    OwnerAndAdmin,
    Staff,
    Admin,
}

use Open::*;

/// Each row: the method, the route, who it is open to, and what `{id}` or `{file}` stands for.
const ROUTES: &[(&str, &str, Open, &str)] = &[
    ("GET", "/", Public, ""),
    ("GET", "/healthz", Public, ""),
    ("GET", "/readyz", Public, ""),
    ("GET", "/openapi.json", Public, ""),
    ("GET", "/docs", Public, ""),
    ("GET", "/docs/{file}", Public, "swagger-ui.css"),
    ("GET", "/console", Public, ""),
    ("GET", "/console/{file}", Public, "index.html"),
    ("GET", "/picker.js", Public, ""),
    ("GET", "/whoami", AnyCaller, ""),
    ("GET", "/metrics", Staff, ""),
    ("PUT", "/test-clock", Admin, ""),
    ("GET", "/plans", Staff, ""),
    ("POST", "/plans", Admin, ""),
    ("POST", "/plans/import", Admin, ""),
    ("GET", "/plans/{id}", Staff, "pro"),
    ("PATCH", "/plans/{id}", Admin, "pro"),
    ("GET", "/subscriptions", Staff, ""),
    ("POST", "/subscriptions", Admin, ""),
    ("POST", "/subscriptions/import", Admin, ""),
    ("GET", "/subscriptions/{id}", OwnerAndStaff, "subscription"),
    ("PATCH", "/subscriptions/{id}", Admin, "subscription"),
    ("GET", "/subscriptions/{id}/upcoming", OwnerAndStaff, "subscription"),
    ("GET", "/subscriptions/{id}/changes", OwnerAndStaff, "subscription"),
    ("POST", "/subscriptions/{id}/change/preview", OwnerAndStaff, "subscription"),
    ("POST", "/subscriptions/{id}/change", OwnerAndAdmin, "subscription"),
    ("POST", "/subscriptions/{id}/orders", OwnerAndAdmin, "subscription"),
    ("GET", "/subscriptions/{id}/options", OwnerAndStaff, "subscription"),
    ("GET", "/subscriptions/{id}/bills", OwnerAndStaff, "subscription"),
    ("GET", "/bills", Staff, ""),
    ("GET", "/bills/{id}", OwnerAndStaff, "bill"),
    ("POST", "/changes/{id}/confirm", Admin, "held"),
    ("POST", "/subscriptions/{id}/add-ons", Admin, "subscription"),
    ("POST", "/subscriptions/{id}/add-ons/remove", Admin, "subscription"),
    ("POST", "/subscriptions/{id}/end", Admin, "subscription"),
    ("POST", "/subscriptions/{id}/tokens", Admin, "subscription"),
    ("GET", "/changes", Staff, ""),
    ("GET", "/changes/{id}", OwnerAndStaff, "applied"),
    ("POST", "/changes/{id}/cancel", OwnerAndAdmin, "scheduled"),
    ("POST", "/changes/{id}/revert", Admin, "applied"),
    ("GET", "/events", Staff, ""),
    ("GET", "/webhook-deliveries", Staff, ""),
    ("POST", "/webhook-deliveries/retry", Admin, ""),
    ("POST", "/webhook-deliveries/{id}/retry", Admin, "delivery"),
    ("GET", "/batches", Staff, ""),
    ("POST", "/batches", Staff, ""),
    ("GET", "/batches/{id}", Staff, "batch"),
    ("GET", "/batches/{id}/report.csv", Staff, "batch"),
    ("GET", "/batches/{id}/rows", Staff, "batch"),
    ("POST", "/batches/{id}/retry", Staff, "refused batch"),
    ("POST", "/batches/{id}/undo", Admin, "committed batch"),
    ("GET", "/batches/{id}/histogram", Staff, "batch"),
    ("POST", "/batches/{id}/commit", Admin, "batch"),
    ("POST", "/batches/{id}/cancel", Admin, "batch"),
    ("POST", "/flexprice/v1/subscriptions/{id}/change/preview", OwnerAndStaff, "subscription"),
    ("POST", "/flexprice/v1/subscriptions/{id}/change/execute", OwnerAndAdmin, "subscription"),
    ("POST", "/flexprice/v1/subscriptions/{id}/change/v2/preview", OwnerAndStaff, "subscription"),
    ("POST", "/flexprice/v1/subscriptions/{id}/change/v2/execute", OwnerAndAdmin, "subscription"),
    ("POST", "/flexprice/v1/subscriptions/schedules/cancel", OwnerAndAdmin, "scheduled"),
    ("GET", "/flexprice/v1/subscriptions/{id}/schedules", OwnerAndStaff, "subscription"),
    ("GET", "/flexprice/v1/v1/subscriptions/{id}/schedules", OwnerAndStaff, "subscription"),
    ("GET", "/flexprice/v1/subscriptions/schedules", Staff, ""),
    ("GET", "/flexprice/v1/v1/subscription-schedules", Staff, ""),
    ("GET", "/flexprice/v1/subscriptions/schedules/{id}", OwnerAndStaff, "scheduled"),
    ("GET", "/flexprice/v1/v1/subscription-schedules/{id}", OwnerAndStaff, "scheduled"),
    ("POST", "/flexprice/v1/subscriptions/schedules/{id}/cancel", OwnerAndAdmin, "scheduled"),
    ("POST", "/flexprice/v1/v1/subscriptions/schedules/{id}/cancel", OwnerAndAdmin, "scheduled"),
];

/// Makes what a route acts on, for this subscription.
async fn subject(world: &World, subscription: &str, kind: &str) -> String {
    let made = match kind {
        "subscription" => return subscription.into(),
        "applied" => world.api.change(subscription, to("pro", json!({}))).await.is(201),
        "scheduled" => world.api.change(subscription, to("pro", json!({"change_at": "end_of_period"}))).await.is(201),
        "held" => world.api.change(subscription, to("pro", json!({"hold": true}))).await.is(201),
        "bill" => world.api.get(&format!("/subscriptions/{subscription}/bills")).await.is(200)["data"][0].take(),
        "batch" => world.api.priced_batch(json!({"subscription_ids": [subscription]}), to("pro", json!({}))).await,
        "refused batch" => world.api.priced_batch(json!({"subscription_ids": ["absent"]}), to("pro", json!({}))).await,
        "committed batch" => {
            let batch = world.api.priced_batch(json!({"subscription_ids": [subscription]}), to("pro", json!({}))).await;
            world.api.run_batch("commit", &batch).await
        }
        "delivery" => {
            let event = world.api.events().await.remove(0);
            world.sql("INSERT INTO webhook_deliveries (position) SELECT min(position) FROM events WHERE version IS NOT NULL ON CONFLICT DO NOTHING").await;
            event
        }
        literal => return literal.into(),
    };
    text(&made["id"]).into()
}

fn body(method: &str, route: &str, subscription: &str) -> String {
    let last = route.rsplit('/').next().unwrap();
    match (method, last) {
        ("GET", _) => return String::new(),
        _ if route == "/plans/import" => return "plan_id,currency,billing_period,amount\nteam,USD,MONTHLY,5".into(),
        (_, "import") => return "plan_id,currency,billing_period\nbasic,USD,MONTHLY".into(),
        (_, "test-clock") => json!({"now": "2025-04-01T12:00:00Z"}),
        (_, "plans") => {
            json!({"name": "Plan", "prices": [{"currency": "USD", "billing_period": "DAILY", "amount": 1}]})
        }
        (_, "subscriptions") => json!({"plan_id": "basic", "currency": "USD", "billing_period": "MONTHLY"}),
        _ if route.contains("/v2/") => json!({"target_plan_id": "pro", "proration_behavior": "create_prorations"}),
        _ if route.ends_with("/schedules/cancel") => {
            json!({"subscription_id": subscription, "schedule_type": "plan_change"})
        }
        (_, "change" | "preview" | "execute") => to("pro", json!({})),
        (_, "orders") => json!({"actions": [{"type": "change", "quantity": 2}]}),
        (_, "add-ons") => json!({"plan_id": "pro"}),
        (_, "remove") => json!({"product_rate_plan_id": "extra"}),
        (_, "batches") => json!({"filter": {"subscription_ids": []}, "change": to("pro", json!({}))}),
        _ => json!({}),
    }
    .to_string()
}

#[tokio::test]
async fn every_route_against_every_kind_of_caller() {
    let world = World::new().await;
    let replica = world.replica("2025-04-01").await;
    let spec = world.api.get("/openapi.json").await.is(200);
    let served = spec["paths"].as_object().unwrap().iter();
    let served: BTreeSet<_> = served
        .flat_map(|(path, item)| {
            item.as_object().unwrap().keys().map(move |method| (method.to_uppercase(), path.as_str()))
        })
        .collect();
    assert_eq!(
        served,
        ROUTES.iter().map(|(method, route, ..)| (method.to_string(), *route)).collect(),
        "every route needs a row"
    );

    for (row, &(method, route, open, kind)) in ROUTES.iter().enumerate() {
        let declared = &spec["paths"][route][method.to_lowercase()]["security"];
        assert_eq!(declared == &json!([]), open == Public, "the spec's security for {route}");
        for caller in ["nobody", "wrong key", "stranger", "viewer", "preview", "hold", "commit", "may_end", "admin"] {
            let id = format!("{row}-{}", caller.replace(' ', "-"));
            world.api.subscribe(&id, "basic", json!({"add_ons": [{"plan_id": "extra"}]})).await;
            let subject = subject(&world, &id, kind).await;
            let (client, admitted, refusal) = match caller {
                "nobody" => (world.api.anonymous(), open == Public, 401),
                "wrong key" => (world.api.with_key(&ADMIN_KEY[1..]), open == Public, 401),
                "stranger" => {
                    (world.api.customer(&format!("{row}-nobody")).await, matches!(open, Public | AnyCaller), 403)
                }
                "viewer" => {
                    (world.api.anonymous().with("x-api-key", VIEWER_KEY), !matches!(open, OwnerAndAdmin | Admin), 403)
                }
                "preview" | "hold" | "commit" => {
                    // The changes that this test commits all cost money at once, and none asks for a hold.
                    let writes = caller == "commit" || (caller == "hold" && route.ends_with("cancel"));
                    let admitted = !matches!(open, Staff | Admin) && (writes || open != OwnerAndAdmin);
                    (replica.api.token(&id, json!({"access": caller})).await, admitted, 403)
                }
                "may_end" => {
                    let admitted = !matches!(open, Staff | Admin) || route.ends_with("/end");
                    (replica.api.token(&id, json!({"may_end": true})).await, admitted, 403)
                }
                _ => (world.api.clone(), true, 0),
            };
            let mut client = if route.ends_with("import") { client.with("content-type", "text/csv") } else { client };
            client.url.clone_from(&world.api.url);
            let reply = client
                .send(method, &route.replace("{id}", &subject).replace("{file}", &subject), body(method, route, &id))
                .await;
            assert!(
                if admitted { reply.status < 400 } else { reply.status == refusal },
                "{method} {route} as {caller}: {reply:?}"
            );
        }
    }
}

#[tokio::test]
async fn a_customer_cannot_set_its_own_price_or_terms() {
    let world = World::new().await;
    world.api.subscribe("s", "pro", json!({})).await;
    let customer = world.api.customer("s").await;
    world.api.edit_plan("late", json!({"self_serve": true})).await;
    customer.preview("s", to("late", json!({}))).await.is(200);
    for (plan, fields) in [
        ("extra", json!({})),
        ("late", json!({"billing_period_count": 1000})),
        ("max", json!({"proration_behavior": "none"})),
        ("max", json!({"new_product_rate_plan": {"unit_amount": "0.01"}})),
        ("max", json!({"effective_date": "2025-04-01"})),
        ("max", json!({"round": "up"})),
        ("max", json!({"end_trial": true})),
        ("basic", json!({"sub_type": "Upgrade"})),
        ("basic", json!({"change_at": "immediate"})),
        ("basic", json!({"effective_policy": "EffectiveImmediately"})),
    ] {
        customer.preview("s", to(plan, fields.clone())).await.fails(403, "forbidden");
        customer.change("s", to(plan, fields)).await.fails(403, "forbidden");
    }
    customer.post("/flexprice/v1/subscriptions/s/change/execute", to("basic", json!({}))).await.is(403);
    let downgrade = customer.change("s", to("basic", json!({}))).await.is(201);
    assert_has(&downgrade, json!({"status": "scheduled", "created_by": "customer:s"}));
    customer
        .change("s", to("max", json!({"replace_pending": true, "quantity": 2, "change_at": "end_of_period"})))
        .await
        .is(201);

    let ending = world.api.post("/subscriptions/s/end", json!({})).await.is(201);
    customer.undo("cancel", &ending).await.fails(403, "forbidden");
    customer.change("s", to("max", json!({"replace_pending": true}))).await.fails(403, "forbidden");
}

#[tokio::test]
async fn a_token_expires_and_cannot_be_altered() {
    let world = World::mid_april().await;
    let issued = world.api.post("/subscriptions/s/tokens", json!({"expires_in": 60})).await.is(201);
    assert_has(&issued, json!({"expires_at": "2025-04-16T12:01:00Z"}));
    let token = text(&issued["token"]);
    world.api.with_key(token).subscription("s").await;
    let quote = world.api.preview("s", to("pro", json!({}))).await.is(200)["quote"].take();
    for forged in
        [format!("{token}AA"), token.replacen("pst_AAAA", "pst_AAAB", 1), text(&quote).replace("psq_", "pst_")]
    {
        world.api.with_key(&forged).get("/subscriptions/s").await.fails(401, "unauthorized");
    }
    world.api.post("/subscriptions/s/tokens", json!({"expires_in": 3601})).await.is_invalid("/expires_in");
    world.api.set_clock("2025-04-16T12:01:00Z").await;
    let expired = world.api.with_key(token).get("/subscriptions/s").await;
    expired.fails(401, "unauthorized");
    assert_eq!(expired.header("www-authenticate"), "Bearer");
    let log = world.server.log_with(expired.header("x-request-id")).await;
    assert!([ADMIN_KEY, token].iter().all(|secret| !log.contains(secret)));
}

#[tokio::test]
async fn customers_are_rate_limited_one_by_one() {
    let world = World::with(&[("PLANSHIFT_CUSTOMER_RATE", "2")]).await;
    world.api.import_book(2).await;
    for _ in 0..2 {
        world.api.customer("s00000").await.subscription("s00000").await;
    }
    let limited = world.api.customer("s00000").await.get("/subscriptions/s00000").await;
    limited.fails(429, "rate_limited");
    assert!((1..=31).contains(&limited.header("retry-after").parse::<u32>().unwrap()));
    world.api.customer("s00001").await.subscription("s00001").await;
}

#[tokio::test]
async fn without_keys_only_this_machines_own_callers_are_served() {
    let world = World::with(&[("PLANSHIFT_API_KEYS", "")]).await;
    let api = world.api.anonymous();
    assert_has(&api.with_key("anything").get("/whoami").await.is(200), json!({"name": "anonymous", "role": "admin"}));
    for host in ["localhost:8080", "[::1]:8080", "127.0.0.1"] {
        api.with("host", host).get("/plans").await.is(200);
    }
    api.with("origin", &api.url).get("/plans").await.is(200);
    for (name, value) in [
        ("host", "rebound.example"),
        ("host", "127.0.0.1.example"),
        ("origin", "https://other.example"),
        ("origin", "http://localhost:1"),
        ("origin", "null"),
    ] {
        api.with(name, value).get("/plans").await.fails(403, "forbidden");
    }
}

#[tokio::test]
async fn cors_is_closed_unless_an_origin_is_listed() {
    let world = World::with(&[("PLANSHIFT_CORS_ORIGINS", "https://app.example")]).await;
    let closed = world.replica("2025-04-01").await;
    for (api, origin, allowed) in [
        (&world.api, "https://app.example", true),
        (&world.api, "https://other.example", false),
        (&closed.api, "https://app.example", false),
    ] {
        let browser = api.anonymous().with("origin", origin);
        let preflight =
            browser.with("access-control-request-method", "POST").send("OPTIONS", "/subscriptions/s/change", "").await;
        for reply in [&preflight, &browser.get("/plans").await] {
            assert_eq!(reply.headers.get("access-control-allow-origin").is_some_and(|value| value == origin), allowed);
        }
        assert!(
            !allowed
                || (preflight.status == 200
                    && preflight.header("access-control-allow-headers").contains("idempotency-key"))
        );
    }
}

#[tokio::test]
async fn unsafe_settings_are_refused_at_start() {
    let hook = ("PLANSHIFT_WEBHOOK_URL", "http://127.0.0.1:1/hook");
    for (settings, message) in [
        (&[("PLANSHIFT_LISTEN", "0.0.0.0:0")][..], "needs keys"),
        (&[("PLANSHIFT_API_KEYS", "ops:admin:hush")], "too short"),
        (&[("PLANSHIFT_API_KEYS", "hush-hush-hush-hush")], "name:role:secret"),
        (&[("PLANSHIFT_API_KEYS", "ops:root:hush-hush-hush-hush")], "admin or viewer"),
        (&[("PLANSHIFT_API_KEYS", "a:admin:hush-hush-hush-hush,b:viewer:hush-hush-hush-hush")], "repeats a secret"),
        (&[("PLANSHIFT_API_KEYS", ",")], "holds no key"),
        (&[("PLANSHIFT_CORS_ORIGINS", "*")], "not a web origin"),
        (&[hook], "or neither"),
        (&[hook, ("PLANSHIFT_WEBHOOK_SECRET", "whsec_hush")], "at least 24 bytes"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let (succeeded, output) =
            run(planshift(&[]).env("PLANSHIFT_DATA_DIR", folder.path()).envs(settings.iter().copied())).await;
        assert!(!succeeded && output.contains(message) && !output.contains("hush"), "{output}");
    }
}
