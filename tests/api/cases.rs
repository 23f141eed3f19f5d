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
        let (id, mut last) = (text(&created["id"]), Value::Null);
        for step in scenario["steps"].as_array().unwrap() {
            api.set_clock(text(&step["at"])).await;
            let expected = step.get("expect").cloned().unwrap_or(json!({}));
            if let Some(fields) = step.get("change") {
                let preview = api.preview(id, to("", fields.clone())).await;
                let commit = api.change(id, to("", fields.clone())).await;
                if let Some(code) = step["error"].as_str() {
                    preview.fails(commit.status, code);
                    commit.fails(preview.status, code);
                    continue;
                }
                last = commit.is(201);
                assert_has(&last, expected);
                assert_eq!(decided(&preview.is(200)), decided(&last));
                assert_eq!(api.reread(&last).await, last);
            } else if step.get("cancel").is_some() {
                api.undo("cancel", &last).await.is(200);
            } else if let Some(plan) = step["edit_plan"].as_str() {
                api.edit_plan(plan, json!({"prices": step["prices"]})).await;
            } else {
                assert_has(&api.subscription(id).await, expected);
            }
        }
    }
    world.assert_verified().await;
}

#[tokio::test]
async fn changes_of_one_plan() {
    replay(include_str!("cases/changes.jsonl")).await;
}

#[tokio::test]
async fn contracts_beyond_one_plan() {
    replay(include_str!("cases/contracts.jsonl")).await;
}
