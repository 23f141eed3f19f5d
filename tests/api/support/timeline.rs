//! Orders, bills and tokens, for a client.

use serde_json::{Value, json};

use super::{Client, Reply, assert_has, decided, merged, text};

/// An order of these actions, with these other fields.
pub fn order(actions: Value, fields: Value) -> Value {
    merged(json!({"actions": actions}), fields)
}

/// An order of one action, with its default timing.
pub fn act(kind: &str, fields: Value) -> Value {
    json!({"actions": [merged(json!({"type": kind}), fields)]})
}

pub fn change(fields: Value) -> Value {
    act("change", fields)
}

pub fn at_once(order: Value) -> Value {
    merged(order, json!({"change_at": "immediate"}))
}

pub fn at_period_end(order: Value) -> Value {
    merged(order, json!({"change_at": "end_of_period"}))
}

pub fn on(date: &str, order: Value) -> Value {
    merged(order, json!({"effective_date": date}))
}

/// The sum of one field of these USD bills, in cents.
pub fn cents(bills: &[Value], field: &str) -> i64 {
    bills.iter().map(|bill| text(&bill[field]).replace('.', "").parse::<i64>().unwrap()).sum()
}

/// Each bill's date and total, as in `2025-04-01 10.00`.
pub fn totals(bills: &[Value]) -> Vec<String> {
    bills.iter().map(|bill| format!("{} {}", text(&bill["date"]), text(&bill["total"]))).collect()
}

impl Client {
    /// A plan with one monthly USD price, unless `price` says otherwise.
    pub async fn add_plan(&self, id: &str, fields: Value, price: Value) -> Reply {
        let price = merged(json!({"currency": "USD", "billing_period": "MONTHLY"}), price);
        self.post("/plans", merged(json!({"id": id, "name": id, "prices": [price]}), fields)).await
    }

    pub async fn order(&self, id: &str, order: Value) -> Reply {
        self.post(&format!("/subscriptions/{id}/orders"), order).await
    }

    pub async fn preview_order(&self, id: &str, order: Value) -> Reply {
        self.post(&format!("/subscriptions/{id}/orders?dry_run=true"), order).await
    }

    /// Previews an order, commits it and reads it back. All three must agree, and hold what is expected.
    pub async fn place(&self, id: &str, order: Value, expected: Value) -> Value {
        println!("{id}: {order}");
        let preview = self.preview_order(id, order.clone()).await.is(200);
        let record = self.order(id, order).await.is(201);
        assert_has(&record, expected);
        assert_eq!(decided(&preview), decided(&record));
        assert_eq!(self.reread(&record).await, record);
        record
    }

    /// Oldest first.
    pub async fn bills(&self, id: &str) -> Vec<Value> {
        self.all(&format!("/subscriptions/{id}/bills?limit=500")).await.into_iter().rev().collect()
    }

    pub async fn upcoming(&self, id: &str, limit: usize) -> Vec<Value> {
        let mut page = self.get(&format!("/subscriptions/{id}/upcoming?limit={limit}")).await.is(200);
        serde_json::from_value(page["data"].take()).unwrap()
    }

    pub async fn billed(&self, id: &str) -> Vec<String> {
        totals(&self.bills(id).await)
    }

    pub async fn ahead(&self, id: &str, limit: usize) -> Vec<String> {
        totals(&self.upcoming(id, limit).await)
    }

    /// The events about one record, of every type.
    pub async fn events_of(&self, record: &Value) -> Vec<Value> {
        let mut events = self.all("/events?types=*&limit=1000").await;
        events.retain(|event| event["data"]["id"] == record["id"]);
        events
    }

    /// A client with a new customer token.
    pub async fn customer(&self, id: &str) -> Client {
        self.token(id, json!({})).await
    }

    pub async fn token(&self, id: &str, grant: Value) -> Client {
        self.with_key(text(&self.post(&format!("/subscriptions/{id}/tokens"), grant).await.is(201)["token"]))
    }
}
