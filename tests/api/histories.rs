//! Properties over seeded random histories, through two replicas and the database.

use chrono::{DateTime, TimeDelta, Utc};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};

use crate::support::{timeline::*, *};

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

fn action(random: &mut StdRng, day: impl Fn(i64) -> String) -> Value {
    let add_on = json!(["extra", "late"]);
    let discounts =
        json!([null, {"percent": "50", "periods": 2}, {"amount": "7"}, {"percent": "100", "ends_at": day(40)}]);
    let choices = match random.random_range(0..24) {
        0 => json!({"type": ["end"]}),
        1 | 2 => json!({"type": ["add"], "plan_id": add_on, "billing_cadence": ["RECURRING", "ONETIME"]}),
        3 => json!({"type": ["remove"], "product_rate_plan_id": add_on}),
        4 | 5 => json!({"type": ["set_terms"], "discount": discounts, "tax_percent": [null, null, "7"]}),
        6 => json!({"type": ["set_terms"], "trial_end": [day(0), day(9)]}),
        7 | 8 => json!({"type": ["pause"], "resume_at": [null, day(50)]}),
        9..=11 => json!({"type": ["resume"]}),
        12 => json!({"type": ["set_paid"], "amount": ["0", "55"]}),
        13 => json!({"type": ["pay_out"]}),
        14 | 15 => json!({"type": ["change"], "price_change_percent": ["10", "-50"], "plan_id": [null, null, "pro"]}),
        _ => json!({
            "type": ["change"], "plan_id": [null, "basic", "pro", "max"], "quantity": [null, null, 1, 3, 7],
            "billing_period": [null, null, null, "MONTHLY", "ANNUAL"], "anchor": [null, null, "reset"],
            "billing_cadence": [null, null, null, null, null, null, "ONETIME", "RECURRING"],
        }),
    };
    draw(random, choices)
}

#[tokio::test]
async fn verify_accepts_every_history_that_the_service_accepts() {
    let setting = |name, default| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    let world = World::with(&[("PLANSHIFT_CUSTOMER_RATE", "100000")]).await;
    let (api, mut random) = (&world.api, StdRng::seed_from_u64(setting("PROPTEST_SEED", 19)));
    let mut now = "2025-04-01T12:00:00Z".parse::<DateTime<Utc>>().unwrap();
    let mut histories: Vec<(String, Vec<Value>)> =
        (0..setting("PROPTEST_CASES", 40)).map(|index| (format!("s{index}"), Vec::new())).collect();
    for (id, _) in &histories {
        let mut fields = subscription(&mut random);
        if fields["proration_unit"] == "day" {
            fields["day_count"] = pick(&mut random, json!(["actual", "thirty_360", "month_first"]));
        }
        api.subscribe(id, "pro", fields).await;
    }
    let mut accepted = 0;
    for _ in 0..24 {
        now += TimeDelta::seconds(if random.random_bool(0.5) { 0 } else { random.random_range(0..20 * 86_400) });
        api.set_clock(&now.to_rfc3339()).await;
        let day = |days| (now + TimeDelta::days(days)).date_naive().to_string();
        for (id, records) in &mut histories {
            let caller =
                if random.random_bool(0.25) { api.token(id, json!({"may_end": true})).await } else { api.clone() };
            let reply = if let Some(held) = records.last().filter(|last| last["status"] == "held") {
                let reply = api.undo(["confirm", "cancel"].choose(&mut random).unwrap(), held).await;
                records.last_mut().unwrap()["status"].take();
                reply
            } else if !records.is_empty() && random.random_bool(0.3) {
                let recent = &records[records.len().saturating_sub(3)..];
                caller
                    .undo(["cancel", "revert"].choose(&mut random).unwrap(), recent.choose(&mut random).unwrap())
                    .await
            } else {
                let actions: Value =
                    (0..*[1, 1, 1, 2, 3].choose(&mut random).unwrap()).map(|_| action(&mut random, day)).collect();
                let timings = json!([
                    {}, {}, {}, {"change_at": "immediate"}, {"change_at": "end_of_period"}, {"not_before": day(35)},
                    {"effective_date": day(-3)}, {"effective_date": day(12)}, {"effective_date": day(70)},
                    {"keep_pending": true}, {"hold": true}, {"proration_behavior": "none"},
                ]);
                let reply = caller.order(id, order(actions, pick(&mut random, timings))).await;
                records.extend((reply.status == 201).then(|| reply.is(201)));
                reply
            };
            assert!(reply.status < 500, "{id}: {reply:?}");
            accepted += usize::from(reply.status < 300);
        }
    }
    assert!(accepted >= 6 * histories.len(), "only {accepted} requests were accepted");
    world.assert_verified().await;
}
