//! The clients, and what they were told.

use std::{
    cell::{Cell, RefCell},
    collections::{HashMap, HashSet},
    ops::Range,
    time::Duration,
};

use anyhow::Result;
use chrono::{DateTime, Utc};
use rand::{RngExt, rngs::StdRng, seq::IndexedRandom};
use serde_json::{Value, json};
use tokio::time::sleep;

use crate::{
    fleet::{Request, text},
    process::until,
    stage::{PLANS, Stage, subscription},
};

/// The first few of the book get half of the requests, so that those collide.
pub const BUSIEST: usize = 6;
pub const ACKNOWLEDGED: &str = "acknowledged";

#[derive(Default)]
pub struct Told {
    /// By the request's key, which is also in the record's metadata.
    pub records: HashMap<String, Value>,
    /// Keys that were refused after an attempt with no answer. That attempt may yet have won.
    pub in_doubt: HashSet<String>,
    /// The ids of records, each with the `cancel`, `revert` or `confirm` that was acknowledged.
    pub moves: HashSet<(String, &'static str)>,
    pub subscriptions: Vec<String>,
    /// The id of each batch that was committed, by its key.
    pub batches: HashMap<String, String>,
}

pub struct Load<'a> {
    pub stage: &'a Stage,
    /// How many weekly subscriptions there are. All renew at the same instants.
    pub book: usize,
    pub told: RefCell<Told>,
    pub stopping: Cell<bool>,
    keys: Cell<usize>,
    /// Requests with their answers, to be sent again.
    answered: RefCell<Vec<(Request, String)>>,
}

impl<'a> Load<'a> {
    pub fn new(stage: &'a Stage, book: usize) -> Self {
        Self {
            stage,
            book,
            told: RefCell::default(),
            stopping: false.into(),
            keys: 0.into(),
            answered: RefCell::default(),
        }
    }

    pub async fn client(&self, mut dice: StdRng) -> Result<()> {
        let mut own = Vec::new();
        while !self.stopping.get() {
            let among = if dice.random() { BUSIEST } else { self.book };
            let id = subscription(dice.random_range(0..among));
            let (action, waits) = (dice.random_range(0..100), dice.random_ratio(1, 3));
            let made = match action {
                0..30 if !self.stage.format_1 => self.order(&id, &mut dice, waits, false).await?,
                30..38 if !self.stage.format_1 => self.hold(&id, &mut dice).await?,
                0..70 => self.change(&id, &mut dice, waits, None).await?,
                70..88 => self.undo(own.pop()).await.map(|()| None)?,
                88..90 => self.sign_up(waits).await.map(|()| None)?,
                _ => self.repeat(&mut dice).await.map(|()| None)?,
            };
            own.extend(made);
        }
        Ok(())
    }

    pub async fn batches(&self, mut dice: StdRng) -> Result<()> {
        while !self.stopping.get() {
            let (first, waits) = (dice.random_range(0..self.book), dice.random());
            self.batch(first..self.book.min(first + 20), &mut dice, waits).await?;
            sleep(Duration::from_millis(500)).await;
        }
        Ok(())
    }

    pub async fn batch(&self, cohort: Range<usize>, dice: &mut StdRng, waits: bool) -> Result<()> {
        let (key, ids) = (self.key(), cohort.map(subscription).collect::<Vec<_>>());
        let body = json!({"filter": {"subscription_ids": ids}, "change": change_request(&key, dice, waits)});
        let Some(batch) = self.send("batch", Request::post("/batches", &key, body)).await? else { return Ok(()) };
        let path = format!("/batches/{}", text(&batch["id"]));
        // The clocks can jump a week while it is priced, and then its time is up.
        if self.batch_reaches(&path, &["ready", "cancelled"]).await?["status"] == "cancelled" {
            let is_due = text(&batch["purge_at"]).parse::<DateTime<Utc>>()? <= self.stage.fleet.latest.get();
            self.stage.journal.require(is_due, "a batch is cancelled before its time", || batch.to_string());
            self.stage.journal.add("checked", "batches that lapsed", 1);
            return Ok(());
        }
        let commit = Request::post(format!("{path}/commit"), &self.key(), json!({}));
        if self.send("batch commit", commit).await?.is_some() {
            self.told.borrow_mut().batches.insert(key, text(&batch["id"]).into());
            self.batch_reaches(&path, &["done"]).await?;
        }
        Ok(())
    }

    async fn batch_reaches(&self, path: &str, statuses: &[&str]) -> Result<Value> {
        until(&format!("{path} is {}", statuses.join(" or ")), async || {
            let batch = self.stage.fleet.expect(&Request::get(path)).await?;
            Ok(statuses.contains(&text(&batch["status"])).then_some(batch))
        })
        .await
    }

    pub async fn change(
        &self,
        id: &str,
        dice: &mut StdRng,
        waits: bool,
        replica: Option<usize>,
    ) -> Result<Option<Value>> {
        let key = self.key();
        let mut request = Request::post(format!("/subscriptions/{id}/change"), &key, change_request(&key, dice, waits));
        request.replica = replica;
        self.record("change", request).await
    }

    async fn order(&self, id: &str, dice: &mut StdRng, waits: bool, hold: bool) -> Result<Option<Value>> {
        let (key, (plan, quantity)) = (self.key(), target(dice));
        let actions = match dice.random_range(0..4) {
            0 => json!([{"type": "change", "plan_id": plan}]),
            1 => json!([{"type": "change", "quantity": quantity}]),
            2 => json!([{"type": "change", "plan_id": plan, "quantity": quantity}]),
            _ => json!([{"type": "change", "quantity": quantity}, {"type": "set_terms", "tax_percent": quantity % 25}]),
        };
        let body = json!({"actions": actions, "change_at": timing(waits), "hold": hold, "metadata": {"key": key}});
        self.record(
            if hold { "hold" } else { "order" },
            Request::post(format!("/subscriptions/{id}/orders"), &key, body),
        )
        .await
    }

    /// Most holds are confirmed, some are released, and a few are left to expire.
    async fn hold(&self, id: &str, dice: &mut StdRng) -> Result<Option<Value>> {
        let fate = dice.random_range(0..20);
        let Some(held) = self.order(id, dice, false, true).await? else { return Ok(None) };
        match fate {
            0 if *id >= *subscription(BUSIEST) => {}
            0..5 => self.act_on(&held, "cancel").await?,
            _ => self.act_on(&held, "confirm").await?,
        }
        Ok(Some(held))
    }

    async fn undo(&self, record: Option<Value>) -> Result<()> {
        let Some(record) = record else { return Ok(()) };
        self.act_on(&record, if record["status"] == "scheduled" { "cancel" } else { "revert" }).await
    }

    async fn act_on(&self, record: &Value, verb: &'static str) -> Result<()> {
        let id = text(&record["id"]);
        let body = if verb == "confirm" { json!({"metadata": {"payment": id}}) } else { json!({}) };
        if self.send(verb, Request::post(format!("/changes/{id}/{verb}"), &self.key(), body)).await?.is_some() {
            self.told.borrow_mut().moves.insert((id.into(), verb));
        }
        Ok(())
    }

    async fn sign_up(&self, by_import: bool) -> Result<()> {
        let key = self.key();
        let ids: Vec<_> = (0..if by_import { 3 } else { 1 }).map(|row| format!("{key}-{row}")).collect();
        let answer = if by_import {
            let rows: String = ids.iter().map(|id| format!("{id},basic,USD,ANNUAL\n")).collect();
            let file = format!("id,plan_id,currency,billing_period\n{rows}");
            self.send("import", Request::import(&key, file)).await?.filter(|answer| answer["created"] == ids.len())
        } else {
            let signup = json!({"id": ids[0], "plan_id": "basic", "currency": "USD", "billing_period": "ANNUAL"});
            self.send("signup", Request::post("/subscriptions", &key, signup)).await?
        };
        self.stage.journal.require(answer.is_some(), "a new subscription is said to exist already", || key);
        self.told.borrow_mut().subscriptions.extend(ids);
        Ok(())
    }

    async fn repeat(&self, dice: &mut StdRng) -> Result<()> {
        let Some((request, first)) = self.answered.borrow().choose(dice).cloned() else { return Ok(()) };
        let again = self.stage.fleet.send(&request).await?.text;
        self.stage.journal.require(again == first, "a key gets another answer", || format!("{again} after {first}"));
        self.stage.journal.add("checked", "repeated requests", 1);
        Ok(())
    }

    async fn record(&self, name: &str, request: Request) -> Result<Option<Value>> {
        let key = request.key.clone().unwrap_or_default();
        let record = self.send(name, request).await?;
        self.told.borrow_mut().records.extend(record.clone().map(|record| (key, record)));
        Ok(record)
    }

    /// `None` when it is refused.
    async fn send(&self, name: &str, request: Request) -> Result<Option<Value>> {
        let (answer, journal) = (self.stage.fleet.send(&request).await?, &self.stage.journal);
        let body = answer.json()?;
        if answer.status < 300 {
            journal.add(ACKNOWLEDGED, name, 1);
            self.answered.borrow_mut().push((request, answer.text));
            return Ok(Some(body));
        }
        let code = text(&body["code"]);
        let is_full = text(&body["detail"]).contains("can wait at once");
        let is_fair = answer.status == 409 || code == "no_change" || is_full;
        journal.require(is_fair, "a sound request fails", || format!("{}: {}", request.path, answer.text));
        journal.add("refused", code, 1);
        self.told.borrow_mut().in_doubt.extend(request.key.filter(|_| answer.retried));
        Ok(None)
    }

    fn key(&self) -> String {
        format!("k{}", self.keys.replace(self.keys.get() + 1))
    }
}

fn target(dice: &mut StdRng) -> (&'static str, u32) {
    (PLANS[dice.random_range(0..PLANS.len())].0, dice.random_range(1..50))
}

fn timing(waits: bool) -> &'static str {
    if waits { "end_of_period" } else { "immediate" }
}

fn change_request(key: &str, dice: &mut StdRng, waits: bool) -> Value {
    let (plan, quantity) = target(dice);
    json!({
        "target_plan_id": plan, "quantity": quantity, "change_at": timing(waits), "metadata": {"key": key},
        "billing_cadence": "RECURRING", "billing_cycle": "anniversary", "billing_period": "WEEKLY",
        "proration_behavior": "create_prorations", "anchor": "keep", "replace_pending": true,
    })
}
