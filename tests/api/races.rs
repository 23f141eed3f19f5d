//! Writes that meet a row which another transaction has updated since their snapshot was taken.

use futures_util::future::join_all;

use crate::support::{world::serve, *};

const BOOK: usize = 16;

fn ids() -> impl Iterator<Item = String> {
    (0..BOOK).map(|index| format!("s{index:05}"))
}

#[tokio::test]
async fn no_commit_is_lost_under_a_backfill() {
    const LAST: i64 = 41;
    let world = World::new().await;
    world.api.import_book(BOOK).await;
    let mut connection = world.sql("SET synchronous_commit = off").await;
    let backfill = async {
        for (round, id) in (0..).zip(ids().collect::<Vec<_>>().iter().cycle()) {
            let update = sqlx::query("UPDATE subscriptions SET customer_id = $1 WHERE id = $2");
            update.bind(format!("customer-{round}")).bind(id).execute(&mut connection).await.unwrap();
        }
    };
    let commits = join_all(ids().map(async |id| {
        for seats in 2..=LAST {
            // On the first day, each change gets back the whole charge of the one before.
            let record = world.api.change(&id, to("basic", json!({"quantity": seats}))).await.is(201);
            assert_has(&record, json!({"credit_amount": format!("{}.00", 10 * (seats - 1))}));
        }
    }));
    tokio::select! {
        () = backfill => unreachable!("the backfill goes on until the commits are done"),
        _ = commits => {}
    }
    for subscription in world.api.all("/subscriptions?limit=100").await {
        assert_has(&subscription, json!({"quantity": LAST, "version": LAST}));
        assert!(text(&subscription["customer_id"]).starts_with("customer-"));
    }
    world.assert_verified().await;
}

/// While a test holds advisory lock 1, a statement that writes, in a session with `test.gated`, waits with its
/// snapshot already taken.
const GATE: &str = "
    CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF current_setting('test.gated', true) = 'on' THEN PERFORM pg_advisory_xact_lock_shared(1); END IF;
        RETURN NULL;
    END $$;
    DO $$ DECLARE name text; BEGIN
        FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' LOOP
            EXECUTE format('CREATE TRIGGER gate BEFORE INSERT OR UPDATE ON %I EXECUTE FUNCTION gate()', name);
        END LOOP;
    END $$";

#[tokio::test]
async fn a_change_that_is_replaced_as_it_falls_due_is_applied_once() {
    let world = World::undistributed().await;
    let api = &world.api;
    api.import_book(BOOK).await;
    api.set_clock("2025-04-30T23:59:59Z").await;
    let schedule = async |seats: i64| {
        let request = to("pro", json!({"quantity": seats, "change_at": "end_of_period", "replace_pending": true}));
        join_all(ids().map(async |id| api.change(&id, request.clone()).await.is(201))).await
    };
    schedule(1).await;
    // With these in the log, applying the changes is the only work that is left.
    assert_eq!(api.events().await.len(), BOOK);
    world.sql(GATE).await;
    let ahead = serve(&world.database.url(), &[("PGOPTIONS", "-c test.gated=on")]).await;

    let gate = world.sql("SELECT pg_advisory_lock(1)").await;
    tokio::join!(ahead.api.set_clock("2025-05-01T00:00:00Z"), async {
        world.until_blocked(1, "").await;
        // A job that has locked its rows already holds off the replacements until it ends.
        let free = world.count("(SELECT FROM subscriptions FOR NO KEY UPDATE SKIP LOCKED) free").await;
        let _gate = (free == BOOK as i64).then_some(gate);
        schedule(2).await;
    });

    let applied = until("every subscription has a change applied", async || {
        let mut events = ahead.api.events().await;
        events.retain(|event| event["type"] == "change.applied");
        let has_one = |id: String| events.iter().any(|event| event["data"]["subscription_id"] == id);
        ids().all(has_one).then_some(events)
    })
    .await;
    assert_eq!(applied.len(), BOOK);
    for record in applied.iter().map(|event| &event["data"]) {
        assert_has(&ahead.api.reread(record).await, json!({"status": "applied"}));
        let subscription = ahead.api.subscription(text(&record["subscription_id"])).await;
        assert_has(&subscription, json!({"plan_id": "pro", "quantity": record["quantity"]}));
    }
    world.assert_verified().await;
}
