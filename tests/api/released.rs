//! A database that release d4272b9 filled, opened by this build. `tests/released/make` says what is in it.

use crate::support::{release::*, *};

#[tokio::test]
async fn every_answer_is_still_given_whole() {
    let world = upgraded().await;
    replay(&world.api, "reads").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn it_verifies_before_any_row_has_been_written_again() {
    let database = released_database("").await;
    assert!(server::run(&mut planshift(&["migrate", "--database-url", &database.url()])).await.0);
    world::assert_verified(&database.url()).await;
}

#[tokio::test]
async fn what_the_release_acknowledged_but_lost_is_finished() {
    // Each subscription's last write is taken off its head, and everything else of that write stays.
    let world = upgraded_after(
        "UPDATE subscriptions s SET version = s.version - 1, updated_at = s.created_at, state_version = c.prior_state,
            slots_used = (SELECT max(slot) + 1 FROM rate_plans WHERE subscription_id = s.id AND version < c.version),
            pending_version = NULL, pending_at = NULL
         FROM changes c WHERE (c.subscription_id, c.version) = (s.id, s.version);
         UPDATE subscriptions s SET version = 2, updated_at = c.created_at, pending_version = 2, pending_at = c.effective_at
         FROM changes c WHERE s.id = 'cancelled' AND c.subscription_id = s.id",
    )
    .await;
    replay(&world.api, "reads").await;
    replay(&world.api, "previews").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn every_subscription_is_priced_as_it_was() {
    replay(&upgraded().await.api, "previews").await;
}

#[tokio::test]
async fn retries_get_the_stored_bytes_and_imports_create_nothing() {
    let world = upgraded().await;
    let before = (world.api.events().await, world.count("subscriptions").await, world.count("batches").await);
    replay_retries(&world.api, "retries").await;
    let keyed = world.api.with("idempotency-key", "change");
    keyed.change("whole", to("max", json!({}))).await.fails(422, "idempotency_key_reused");
    replay(&world.api, "imports").await;
    assert_eq!((world.api.events().await, world.count("subscriptions").await, world.count("batches").await), before);
}

#[tokio::test]
async fn open_quotes_commit_once_and_a_token_works_until_it_expires() {
    let world = upgraded().await;
    replay(&world.api, "quotes").await;
    replay(&world.api, "token").await;
    world.assert_verified().await;
}

#[tokio::test]
async fn ready_batches_commit_what_was_reviewed() {
    let world = upgraded().await;
    let api = &world.api;
    api.set_clock("2026-11-17T11:00:00Z").await;
    for batch in api.all("/batches?limit=10").await.iter().filter(|batch| batch["status"] == "ready") {
        let done = json!({"committed": batch["priced"], "skipped": 0, "committed_totals": batch["totals"]});
        assert_has(&api.run_batch("commit", batch).await, done);
    }
    // Pinned to the 16th, half of 10.00 comes off 30.00. The others wait for December.
    for (id, status, starts, due) in [
        ("batch-pinned", "applied", "2026-11-16", "25.00"),
        ("batch-waiting", "scheduled", "2026-12-01", "30.00"),
        ("batch-rise", "scheduled", "2026-12-01", "11.00"),
    ] {
        let record = json!({"status": status, "first_interval_starts": starts, "first_billing_amount": due});
        assert_has(&json!(api.history(id).await), json!([record]));
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn waiting_changes_apply_at_their_instant_and_an_old_cursor_sees_each_once() {
    let world = upgraded().await;
    let api = &world.api;
    let log = exchanges("reads").into_iter().find(|exchange| exchange.path == "/events?limit=1000").unwrap().answer;
    let unread = format!("/events?cursor={}", text(&log["next_cursor"]));
    assert_eq!(api.get(&unread).await.is(200)["data"], json!([]));
    let subscriptions = api.all("/subscriptions?limit=100").await;
    let mut waiting: Vec<_> = subscriptions.iter().filter_map(|each| each["pending_change_id"].as_str()).collect();
    assert_eq!(waiting.len(), 11);

    replay(api, "later").await;
    let events = until("all have applied", async || {
        api.get(&unread).await.is(200)["data"].as_array().filter(|events| events.len() >= waiting.len()).cloned()
    })
    .await;
    assert!(events.iter().all(|event| event["type"] == "change.applied"), "{events:?}");
    let mut applied: Vec<_> = events.iter().map(|event| text(&event["data"]["id"])).collect();
    applied.sort_unstable();
    waiting.sort_unstable();
    assert_eq!(applied, waiting);
    world.assert_verified().await;
}

#[tokio::test]
async fn old_changes_are_cancelled_and_reverted_in_turn() {
    let world = upgraded().await;
    let corrections = [
        // Reverting an ending warns of the credit that it takes back.
        r#"/ended/changes?limit=1 /data/0/warnings is ["The ending left 20.00 USD of credit"#,
        // Reverting a change brings back the downgrade that it replaced.
        r#"/replaced /next_billing_amount is "10.00""#,
        "/replaced /pending_change_id is",
    ];
    replay_but_for(&world.api, "undoing", &corrections).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn a_billing_date_stays_when_its_zone_gets_new_rules() {
    let world = upgraded().await;
    let api = &world.api;
    for zone in ["casablanca", "vancouver"] {
        for (suffix, day, amount) in [("", "05", "30.00"), ("-changed", "11", "90.00"), ("-waits", "05", "10.00")] {
            let bills = ["2026-12", "2027-01", "2027-02", "2027-03", "2027-04", "2027-05"]
                .map(|month| json!({"date": format!("{month}-{day}"), "amount_due": amount}));
            let upcoming = api.get(&format!("/subscriptions/rezoned-{zone}{suffix}/upcoming?limit=6")).await.is(200);
            assert_has(&upcoming["data"], json!(bills));
        }
        // 19 of the 30 days from November 5 are left.
        let record = api.change(&format!("rezoned-{zone}"), to("max", json!({"anchor": "keep"}))).await.is(201);
        let figures = json!({"credit_amount": "19.00", "charge_amount": "57.00", "next_interval_starts": "2026-12-05"});
        assert_has(&record, figures);
    }
    world.assert_verified().await;
}
