//! Changes that are held until they are paid for.

use futures_util::future::join_all;

use crate::support::{timeline::*, *};

fn held(request: Value) -> Value {
    merged(request, json!({"hold": true}))
}

fn upgrade() -> Value {
    change(json!({"plan_id": "pro"}))
}

/// The types of a record's events, once there are this many.
async fn story(api: &Client, record: &Value, length: usize) -> Vec<String> {
    let events = until("events arrive", async || Some(api.events_of(record).await).filter(|all| all.len() >= length));
    events.await.iter().map(|event| text(&event["type"]).into()).collect()
}

#[tokio::test]
async fn a_hold_moves_nothing_until_it_is_confirmed_at_the_held_amounts() {
    let world = World::mid_april().await;
    let api = &world.api;
    let waiting = api.place("s", at_period_end(change(json!({"quantity": 2}))), json!({})).await;
    let quote = api.preview_order("s", upgrade()).await.is(200)["quote"].take();
    let hold = api.order("s", held(merged(upgrade(), json!({"quote": quote})))).await.is(201);
    assert_has(&hold, json!({"status": "held", "due_now": "10.00", "expires_at": "2025-04-17T11:00:00Z"}));
    assert_has(&api.subscription("s").await, json!({"plan_id": "basic", "held_change_id": hold["id"]}));
    assert_eq!((api.billed("s").await.len(), api.reread(&waiting).await), (1, waiting.clone()));
    for reply in [
        api.order("s", act("add", json!({"plan_id": "extra"}))).await,
        api.order("s", held(upgrade())).await,
        api.preview("s", to("max", json!({}))).await,
        api.change("s", to("max", json!({"replace_pending": true}))).await,
        api.post("/subscriptions/s/end", json!({})).await,
        api.undo("cancel", &waiting).await,
    ] {
        reply.fails(409, "change_held");
    }

    api.set_clock("2025-04-17T10:59:59Z").await;
    api.edit_plan(
        "pro",
        json!({"archived": true, "prices": [{"currency": "USD", "billing_period": "MONTHLY", "amount": 99}]}),
    )
    .await;
    for caller in [api.with_key(VIEWER_KEY), api.customer("s").await] {
        caller.undo("confirm", &hold).await.fails(403, "forbidden");
    }
    let path = format!("/changes/{}/confirm", text(&hold["id"]));
    let confirmed = api.post(&path, json!({"metadata": {"payment": "pi_1"}})).await.is(200);
    assert_has(&confirmed, json!({"id": hold["id"], "status": "applied", "metadata": {"payment": "pi_1"}}));
    let moving = ["status", "metadata", "expires_at", "closed_at", "closed_by"];
    assert_eq!(without(&confirmed, &moving), without(&hold, &moving));
    assert_eq!(api.undo("confirm", &hold).await.is(200), confirmed);
    api.undo("cancel", &hold).await.fails(409, "not_cancellable");
    api.undo("confirm", &waiting).await.fails(409, "not_confirmable");

    assert_has(&api.subscription("s").await, json!({"plan_id": "pro", "held_change_id": null}));
    assert_has(&api.bills("s").await.into(), json!([{"total": "10.00"}, {"change_id": hold["id"], "total": "10.00"}]));
    assert_eq!(api.ahead("s", 1).await, ["2025-05-01 60.00"]);
    assert_eq!(story(api, &hold, 2).await, ["change.held", "change.applied"]);
    assert_has(&api.events().await.into(), json!([{"type": "change.scheduled"}, {"type": "change.applied"}]));
    api.undo("revert", &hold).await.is(200);
    assert_eq!(cents(&api.bills("s").await, "total"), 1000);
    world.assert_verified().await;
}

#[tokio::test]
async fn a_hold_is_released_or_expires() {
    let world = World::mid_april().await;
    let api = &world.api;
    let released = api.change("s", held(to("pro", json!({})))).await.is(201);
    assert_has(&released, json!({"status": "held", "due_now": "25.00"}));
    for _ in 0..2 {
        assert_has(&api.undo("cancel", &released).await.is(200), json!({"status": "cancelled"}));
    }
    api.undo("confirm", &released).await.fails(409, "not_confirmable");
    assert_eq!(story(api, &released, 2).await, ["change.held", "change.released"]);

    for (now, expiry) in
        [("2025-04-16T12:00:00Z", "2025-04-17T11:00:00Z"), ("2025-04-30T12:00:00Z", "2025-05-01T00:00:00Z")]
    {
        api.set_clock(now).await;
        let hold = api.place("s", held(upgrade()), json!({"status": "held", "expires_at": expiry})).await;
        api.undo("revert", &hold).await.is(409);
        api.set_clock(expiry).await;
        assert_has(&api.reread(&hold).await, json!({"status": "expired"}));
        assert_has(&api.subscription("s").await, json!({"plan_id": "basic", "held_change_id": null}));
        api.undo("confirm", &hold).await.fails(409, "not_confirmable");
        assert_eq!(story(api, &hold, 2).await, ["change.held", "change.expired"]);
    }
    assert_eq!(api.billed("s").await, ["2025-04-01 10.00", "2025-05-01 10.00"]);
    assert_eq!(api.events().await, [Value::Null; 0]);

    // There is nothing to hold in a change that waits, and a hold ends before that change lands.
    api.place("s", held(on("2025-05-02", change(json!({"quantity": 2})))), json!({"status": "scheduled"})).await;
    api.set_clock("2025-05-01").await;
    api.place("s", held(upgrade()), json!({"expires_at": "2025-05-02T00:00:00Z"})).await;
    world.assert_verified().await;
}

#[tokio::test]
async fn confirmation_cancellation_and_expiry_race_to_one_outcome() {
    let world = World::new().await;
    let api = &world.api;
    api.import_book(48).await;
    api.set_clock("2025-04-16").await;
    let holds =
        join_all((0..48).map(async |index| api.order(&format!("s{index:05}"), held(upgrade())).await.is(201))).await;
    let (in_time, expiry) = ("2025-04-17T10:59:59Z", "2025-04-17T11:00:00Z");
    api.set_clock(in_time).await;
    let other = world.replica(in_time).await;
    let race = async |(index, hold): (usize, &Value)| {
        let (confirms, cancels) = if index % 2 == 0 { (api, &other.api) } else { (&other.api, api) };
        let (confirmed, cancelled, _) =
            tokio::join!(confirms.undo("confirm", hold), cancels.undo("cancel", hold), other.api.reread(hold));
        (confirmed, cancelled)
    };
    // The other replica's clock reaches the expiry while they run, and is past it for the last of them.
    let mut racers = holds.iter().enumerate();
    let (mut replies, ()) = tokio::join!(join_all(racers.by_ref().take(32).map(race)), other.api.set_clock(expiry));
    replies.extend(join_all(racers.map(race)).await);

    api.set_clock(expiry).await;
    for (hold, (confirmed, cancelled)) in holds.iter().zip(replies) {
        let (record, id) = (api.reread(hold).await, text(&hold["subscription_id"]));
        let (event, plan, charged) = match (text(&record["status"]), confirmed.status, cancelled.status) {
            ("applied", 200, 409) => ("change.applied", "pro", 1),
            ("cancelled", 409, 200) => ("change.released", "basic", 0),
            ("expired", 409, 409) => ("change.expired", "basic", 0),
            outcome => panic!("{outcome:?}: {} and {}", confirmed.text, cancelled.text),
        };
        assert_eq!(story(api, hold, 2).await, ["change.held", event]);
        assert_has(&api.subscription(id).await, json!({"plan_id": plan, "held_change_id": null}));
        assert_eq!(api.bills(id).await.iter().filter(|bill| bill["change_id"] == hold["id"]).count(), charged);
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn an_event_stays_as_it_was_whatever_becomes_of_its_change() {
    let world = World::mid_april().await;
    let (api, mut log) = (&world.api, Vec::new());
    let mut log_only_grows = async || {
        let earlier = std::mem::replace(&mut log, api.all("/events?types=*").await);
        assert_eq!(log[..earlier.len()], earlier);
    };
    let waiting = api.order("s", at_period_end(upgrade())).await.is(201);
    let hold = api.order("s", held(merged(upgrade(), json!({"metadata": {"cart": "7"}})))).await.is(201);
    log_only_grows().await;

    // The confirmation leaves the waiting upgrade nothing to do, and reverting it brings that back.
    api.post(&format!("/changes/{}/confirm", text(&hold["id"])), json!({"metadata": {"payment": "1"}})).await.is(200);
    let cancelled = json!({"status": "cancelled", "closed_at": "2025-04-16T12:00:00Z", "closed_by": "ops"});
    assert_has(&api.reread(&waiting).await, cancelled);
    log_only_grows().await;
    api.undo("revert", &hold).await.is(200);
    log_only_grows().await;

    api.set_clock("2025-05-02").await;
    api.undo("revert", &waiting).await.is(200);
    log_only_grows().await;
    let story = story(api, &waiting, 5).await.join(" ").replace("change.", "");
    assert_eq!(story, "scheduled cancelled scheduled applied reverted");
    world.assert_verified().await;
}
