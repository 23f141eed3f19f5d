//! Batches, for a client.

use serde_json::{Value, json};

use super::{Client, Reply, merged, text, timeline::change, until};

impl Client {
    pub async fn batch_when(&self, batch: &Value, status: &str) -> Value {
        let path = format!("/batches/{}", text(&batch["id"]));
        until(status, async || Some(self.get(&path).await.is(200)).filter(|batch| batch["status"] == status)).await
    }

    pub async fn priced_batch(&self, filter: Value, change: Value) -> Value {
        self.priced(json!({"filter": filter, "change": change})).await
    }

    pub async fn priced_order(&self, filter: Value, order: Value) -> Value {
        self.priced(json!({"filter": filter, "order": order})).await
    }

    async fn priced(&self, request: Value) -> Value {
        let batch = self.post("/batches", request).await.is(202);
        self.batch_when(&batch, "ready").await
    }

    /// Asks for a commit, a cancellation or an undo.
    pub async fn move_batch(&self, verb: &str, batch: &Value) -> Reply {
        self.send("POST", &format!("/batches/{}/{verb}", text(&batch["id"])), "").await
    }

    /// Commits or undoes a batch, and waits until that is finished.
    pub async fn run_batch(&self, verb: &str, batch: &Value) -> Value {
        self.move_batch(verb, batch).await.is(202);
        self.batch_when(batch, if verb == "undo" { "undone" } else { "done" }).await
    }

    /// All its rows, read two at a time so that the cursor is used.
    pub async fn batch_rows(&self, batch: &Value, query: &str) -> Value {
        self.all(&format!("/batches/{}/rows?limit=2&{query}", text(&batch["id"]))).await.into()
    }
}

/// An order that raises a subscription's own price by 10%.
pub fn rise(timing: Value) -> Value {
    merged(change(json!({"price_change_percent": "10"})), timing)
}
