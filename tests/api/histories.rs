//! Properties over seeded random histories, through two replicas and the database.

use chrono::{DateTime, TimeDelta, Utc};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};

use crate::support::*;

fn pick(random: &mut StdRng, choices: Value) -> Value {
    choices.as_array().unwrap().choose(random).unwrap().clone()
}

fn draw(random: &mut StdRng, choices: Value) -> Value {
    choices.as_object().unwrap().iter().map(|(key, values)| (key.clone(), pick(random, values.clone()))).collect()
}

fn subscription(random: &mut StdRng) -> Value {
    draw(
        random,
        json!({
            "timezone": ["UTC", "America/Santiago", "Australia/Lord_Howe"],
            "proration_unit": ["day", "second"], "billing_cycle": ["anniversary", "calendar"], "quantity": [1, 7],
            "start_date": [null, "2021-01-31"], "trial_end": [null, null, "2025-04-20"], "discount_percent": [null, "12.5"],
            "tax_percent": [null, "19"], "add_ons": [[], [{"plan_id": "extra"}], [{"plan_id": "late", "quantity": 3}]],
        }),
    )
}

fn step(random: &mut StdRng, now: DateTime<Utc>) -> (&'static str, Value) {
    let change_at = json!(["immediate", "immediate", "end_of_period"]);
    match random.random_range(0..20) {
        0 => ("end", draw(random, json!({"change_at": change_at}))),
        1 | 2 => (
            "add-ons",
            draw(random, json!({"plan_id": ["extra", "late"], "change_at": change_at, "anchor": ["keep", "reset"]})),
        ),
        3 | 4 => {
            ("add-ons/remove", draw(random, json!({"product_rate_plan_id": ["extra", "late"], "change_at": change_at})))
        }
        _ => {
            let dates = [-2, 3].map(|days| (now + TimeDelta::days(days)).to_rfc3339());
            let fields = draw(
                random,
                json!({
                    "target_plan_id": ["basic", "pro", "max", "late"], "billing_period": ["MONTHLY", "MONTHLY", "ANNUAL", "DAILY"],
                    "billing_period_count": [1, 1, 9], "proration_behavior": ["create_prorations", "create_prorations", "none"],
                    "prorate": ["price", "price", "period"], "anchor": ["reset", "keep"], "round": ["up", "down", "half_even"],
                    "quantity": [null, 3, 40], "end_trial": [false, true], "replace_pending": [true, true, false],
                    "effective_date": [null, null, null, dates[0], dates[1]], "product_rate_plan_id": [null, null, null, "extra"],
                }),
            );
            ("change", to("", fields))
        }
    }
}

#[tokio::test]
async fn a_preview_is_its_commit_and_a_revert_restores_the_state() {
    let world = World::new().await;
    let replica = world.replica("2025-04-01").await;
    let (one, other) = (&world.api, &replica.api);
    let (mut random, mut now) =
        (StdRng::seed_from_u64(20_250_416), "2025-04-01T12:00:00Z".parse::<DateTime<Utc>>().unwrap());
    let ids: Vec<String> = (0..16).map(|index| format!("s{index}")).collect();
    for id in &ids {
        let mut fields = subscription(&mut random);
        if fields["add_ons"] == json!([]) {
            fields["currency"] = pick(&mut random, json!(["JPY", "KWD"]));
        }
        one.subscribe(id, "pro", fields).await;
    }
    let (mut committed, mut reverted) = (0, 0);
    for _ in 0..20 {
        now += TimeDelta::seconds(random.random_range(0..9 * 86_400));
        one.set_clock(&now.to_rfc3339()).await;
        other.set_clock(&now.to_rfc3339()).await;
        for id in &ids {
            let (route, request) = step(&mut random, now);
            let path = format!("/subscriptions/{id}/{route}?upcoming=3");
            let upcoming = format!("/subscriptions/{id}/upcoming?limit=3");
            let before = (one.subscription(id).await, one.get(&upcoming).await.is(200));
            let preview = one.post(&format!("{path}&dry_run=true"), request.clone()).await;
            let commit = other.post(&path, request).await;
            if preview.status != 200 {
                assert!(matches!(preview.status, 409 | 422), "{}", preview.text);
                assert_eq!(
                    without(&commit.is(preview.status), &["request_id"]),
                    without(&preview.is(preview.status), &["request_id"])
                );
                continue;
            }
            let record = commit.is(201);
            assert_eq!(decided(&record), decided(&preview.is(200)));
            assert_eq!(one.reread(&record).await, merged(record.clone(), json!({"upcoming": null})));
            assert_eq!(one.get(&upcoming).await.is(200)["data"], record["upcoming"]);
            committed += 1;

            let has_renewed = record["warnings"].to_string().contains("already over");
            if record["status"] == "applied"
                && before.0["pending_change_id"].is_null()
                && !has_renewed
                && random.random_bool(0.5)
            {
                one.undo("revert", &record).await.is(200);
                assert_eq!(without(&other.subscription(id).await, &["version"]), without(&before.0, &["version"]));
                assert_eq!(other.get(&upcoming).await.is(200), before.1);
                reverted += 1;
            }
        }
    }
    assert!(committed >= 80 && reverted >= 20, "only {committed} commits and {reverted} reverts were drawn");
    world.assert_verified().await;
}
