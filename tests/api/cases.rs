//! Scenarios whose figures are published or worked by arithmetic; each names its source. In them, `@` marks an id.

use crate::support::*;

async fn replay(scenarios: &str) {
    let world = World::new().await;
    let api = &world.api;
    for (number, line) in scenarios.lines().enumerate() {
        let scenario: Value = serde_json::from_str(&line.replace("\"@", &format!("\"case{number}-"))).unwrap();
        println!("scenario {}", scenario["name"]);
        api.set_clock(text(&scenario["at"])).await;
        for plan in scenario["plans"].as_array().unwrap() {
            api.post("/plans", plan.clone()).await.is(201);
        }
        let created = api.post("/subscriptions", scenario["subscription"].clone()).await.is(201);
        let mut made = Vec::new();
        for step in scenario["steps"].as_array().unwrap() {
            api.set_clock(text(&step["at"])).await;
            take(api, text(&created["id"]), step, &mut made).await;
        }
    }
    world.assert_verified().await;
}

async fn take(api: &Client, id: &str, step: &Value, made: &mut Vec<Value>) {
    let customer = match step.get("token") {
        Some(grant) => Some(api.token(id, grant.clone()).await),
        None => None,
    };
    let api = customer.as_ref().unwrap_or(api);
    let expected = step.get("expect").cloned().unwrap_or(json!({}));
    let listed = |bills: &Value| -> Vec<String> {
        bills.as_array().unwrap().iter().map(|bill| format!("{} {}", text(&bill[0]), text(&bill[1]))).collect()
    };
    if let Some((preview, commit)) = request(api, id, step).await {
        if let Some(code) = step["error"].as_str() {
            preview.fails(commit.status, code);
            commit.fails(preview.status, code);
            return;
        }
        let record = commit.is(201);
        assert_has(&record, expected);
        assert_eq!(decided(&preview.is(200)), decided(&record));
        assert_eq!(api.reread(&record).await, record);
        made.push(record);
    } else if let Some(verb) = ["cancel", "revert", "record"].into_iter().find(|verb| step.get(verb).is_some()) {
        // A number counts from the first record; `true` is the last.
        let record = &made[step[verb].as_u64().map_or(made.len(), |nth| nth as usize) - 1];
        let answer = if verb == "record" { api.reread(record).await } else { api.undo(verb, record).await.is(200) };
        assert_has(&answer, expected);
    } else if let Some(bills) = step.get("bills") {
        assert_eq!(api.billed(id).await, listed(bills));
    } else if let Some(bills) = step.get("upcoming").map(listed) {
        assert_eq!(api.ahead(id, bills.len().max(1)).await, bills);
    } else if let Some(plan) = step["edit_plan"].as_str() {
        api.edit_plan(plan, json!({"prices": step["prices"]})).await;
    } else {
        assert_has(&api.subscription(id).await, step["expect"].clone());
    }
}

/// The preview and the commit of a step's change or order.
async fn request(api: &Client, id: &str, step: &Value) -> Option<(Reply, Reply)> {
    if let Some(order) = step.get("order") {
        return Some((api.preview_order(id, order.clone()).await, api.order(id, order.clone()).await));
    }
    let change = to("", step.get("change")?.clone());
    Some((api.preview(id, change.clone()).await, api.change(id, change).await))
}

#[tokio::test]
async fn changes_of_one_plan() {
    replay(include_str!("cases/changes.jsonl")).await;
}

#[tokio::test]
async fn contracts_beyond_one_plan() {
    replay(include_str!("cases/contracts.jsonl")).await;
}

#[tokio::test]
async fn orders_and_their_bills() {
    replay(include_str!("cases/orders.jsonl")).await;
}

#[tokio::test]
async fn tiers_discounts_and_tax() {
    replay(include_str!("cases/pricing.jsonl")).await;
}

#[tokio::test]
async fn the_last_word() {
    replay(include_str!("cases/last-word.jsonl")).await;
}

#[tokio::test]
async fn ways_of_counting_days() {
    replay(include_str!("cases/day-count.jsonl")).await;
}
