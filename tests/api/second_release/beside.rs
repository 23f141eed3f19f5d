//! A replica of the release on the database that this build has migrated, as "Later releases" in `docs/upgrading.md`
//! promises. These tests need the release's binary, so they have a command of their own.

use futures_util::future::join_all;

use super::{
    binary::serve_release,
    stored::{NOW, upgraded},
};
use crate::support::{
    release::{Exchange, replay, replay_retries},
    timeline::*,
    *,
};

/// Whether the release could read it. What it reads, this build must answer too.
async fn reads_alike(old: &Client, new: &Client, path: &str) -> bool {
    let reply = old.get(path).await;
    if reply.status == 503 {
        reply.fails(503, "unavailable");
        new.get(path).await.is(200);
        return false;
    }
    let told = Exchange { status: 200, answer: reply.is(200), ..Exchange::default() };
    assert_eq!(told.differences(&new.get(path).await), [""; 0], "{path}");
    true
}

async fn all_reads_alike(old: &Client, new: &Client, id: &str) -> bool {
    let mut is_readable = true;
    for part in ["/bills", "", "/changes", "/upcoming?limit=3"] {
        is_readable &= reads_alike(old, new, &format!("/subscriptions/{id}{part}")).await;
    }
    is_readable
}

#[tokio::test]
#[ignore = "builds release dc4c474"]
async fn it_starts_on_the_migrated_database_and_answers_as_before() {
    let world = upgraded().await;
    let old = serve_release(&world.database.url(), NOW).await;
    old.api.get("/readyz").await.is(200);
    replay_retries(&old.api, "second/retries").await;
    replay(&old.api, "second/reads").await;
    replay(&old.api, "second/later").await;
    world.assert_verified().await;
}

#[tokio::test]
#[ignore = "builds release dc4c474"]
async fn each_commits_renews_and_reads_what_the_other_wrote() {
    let world = World::new().await;
    let release = serve_release(&world.database.url(), "2025-04-01").await;
    let (old, new) = (&release.api, &world.api);
    for (id, one, other) in [("old-first", old, new), ("new-first", new, old)] {
        join_all([old, new].map(|api| api.set_clock("2025-04-01"))).await;
        one.subscribe(id, "basic", json!({"tax_percent": "20"})).await;
        join_all([old, new].map(|api| api.set_clock("2025-04-16"))).await;

        // Half of 30.00 less half of 10.00, with tax.
        let upgrade = change(json!({"plan_id": "pro"}));
        let quote = other.preview_order(id, upgrade.clone()).await.is(200)["quote"].take();
        let (quoted, keyed) =
            (merged(upgrade, json!({"quote": quote})), |api: &Client| api.with("idempotency-key", id));
        let record = keyed(one).order(id, quoted.clone()).await.is(201);
        assert_has(&record, json!({"due_now": "12.00"}));
        assert_eq!(keyed(other).order(id, quoted).await.is(201), record);

        let seats = other.order(id, change(json!({"quantity": 2}))).await.is(201);
        one.undo("revert", &seats).await.is(200);
        let hold = one.order(id, merged(act("add", json!({"plan_id": "extra"})), json!({"hold": true}))).await.is(201);
        other.undo("confirm", &hold).await.is(200);
        assert!(all_reads_alike(old, new, id).await);
    }
    // Each issues one month's bills while the other's clock stands behind.
    for (api, day) in [(old, "2025-05-01"), (new, "2025-06-01")] {
        api.set_clock(day).await;
        let issued = format!("bills WHERE due_at::date = '{day}'");
        until("both have renewed", async || (world.count(&issued).await == 2).then_some(())).await;
    }
    old.set_clock("2025-06-01").await;
    for id in ["old-first", "new-first"] {
        // 30.00 and the add-on's 6.00, with tax.
        assert!(old.billed(id).await.ends_with(&["2025-05-01 43.20".into(), "2025-06-01 43.20".into()]));
        assert!(all_reads_alike(old, new, id).await);
    }
    for feed in ["/events?types=change.applied,change.reverted,change.held,bill.issued", "/bills"] {
        assert!(reads_alike(old, new, feed).await);
    }
    world.assert_verified().await;
}

#[tokio::test]
#[ignore = "builds release dc4c474"]
async fn each_sees_the_others_edit_of_the_catalog_at_once() {
    let world = World::mid_april().await;
    let release = serve_release(&world.database.url(), NOW).await;
    let (old, new) = (&release.api, &world.api);
    // Half of the new price less half of 10.00.
    for (editor, reader, amount, due) in [(old, new, 50, "20.00"), (new, old, 70, "30.00"), (old, new, 90, "40.00")] {
        let prices = json!([{"currency": "USD", "billing_period": "MONTHLY", "amount": amount}]);
        editor.edit_plan("pro", json!({"prices": prices})).await;
        assert_eq!(reader.preview_order("s", change(json!({"plan_id": "pro"}))).await.is(200)["due_now"], due);
    }
}

#[tokio::test]
#[ignore = "builds release dc4c474"]
async fn a_row_that_it_cannot_read_is_refused_alone() {
    let world = World::mid_april().await;
    let release = serve_release(&world.database.url(), NOW).await;
    let (old, new) = (&release.api, &world.api);
    for (id, author) in [("waits", new), ("waited", old), ("unknown", new)] {
        new.subscribe(id, "pro", json!({"start_date": "2025-04-01"})).await;
        author.order(id, change(json!({"plan_id": "basic"}))).await.is(201);
    }
    // A subscription with a waiting change may have a form that the release refuses, but it is never misread.
    new.order("waited", act("add", json!({"plan_id": "extra"}))).await.is(201);
    for id in ["waits", "waited"] {
        all_reads_alike(old, new, id).await;
    }
    let with_term = r#"(document::jsonb || '{"surcharge": "5.00"}')::json"#;
    world.sql(&format!("UPDATE subscriptions SET document = {with_term} WHERE id = 'unknown'")).await;
    old.get("/subscriptions/unknown").await.fails(503, "unavailable");

    // Its job passes over what it cannot read, and leaves that to this build.
    old.set_clock("2025-05-01").await;
    let renewed = "bills WHERE subscription_id = 's' AND number = 2";
    until("it has renewed", async || (world.count(renewed).await == 1).then_some(())).await;
    old.get("/readyz").await.is(200);
    new.set_clock("2025-05-01").await;
    assert!(all_reads_alike(old, new, "s").await);
    for (id, bill) in [("waits", "2025-05-01 10.00"), ("waited", "2025-05-01 16.00")] {
        assert_eq!(new.billed(id).await.last().unwrap(), bill);
        all_reads_alike(old, new, id).await;
    }
}
