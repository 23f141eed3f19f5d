//! Holds what clients were told against the records, events, webhooks and bills.

use std::collections::{HashMap, HashSet};

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};
use serde_json::Value;

use crate::{
    fleet::{Request, stamp, text},
    journal::Journal,
    load::{Load, Told},
    process::until,
    stage::{OPENING, Stage, subscription},
};

/// What a record that took effect at once, or was held, keeps for good.
const FIXED: [&str; 8] =
    ["id", "to_plan_id", "quantity", "charge_amount", "credit_amount", "first_billing_amount", "due_now", "lines"];

pub struct Audit<'a> {
    stage: &'a Stage,
    journal: &'a Journal,
    book: usize,
    told: Told,
    /// Every record in the book's histories, by id.
    records: HashMap<String, Value>,
}

fn group<'v>(
    items: impl IntoIterator<Item = &'v Value>,
    by: impl Fn(&'v Value) -> &'v Value,
) -> HashMap<&'v str, Vec<&'v Value>> {
    let mut groups = HashMap::<_, Vec<_>>::new();
    items.into_iter().for_each(|item| groups.entry(text(by(item))).or_default().push(item));
    groups
}

fn took_effect(record: &Value) -> bool {
    matches!(text(&record["status"]), "applied" | "reverted")
}

impl<'a> Audit<'a> {
    pub async fn of(load: &Load<'a>) -> Result<Self> {
        let (stage, book, told) = (load.stage, load.book, load.told.take());
        let mut records = HashMap::new();
        for id in (0..book).map(subscription) {
            match stage.fleet.all(&format!("/subscriptions/{id}/changes?limit=1000")).await {
                Ok(history) => records.extend(history.into_iter().map(|record| (text(&record["id"]).into(), record))),
                Err(error) => stage.journal.find("a history cannot be read", error.to_string()),
            }
        }
        stage.journal.add("checked", "records", records.len());
        Ok(Self { stage, journal: &stage.journal, book, told, records })
    }

    pub async fn records(&self) -> Result<()> {
        let (journal, told) = (self.journal, &self.told);
        for (key, answer) in &told.records {
            let Some(stored) = self.records.get(text(&answer["id"])) else {
                journal.find("an acknowledged change is lost", format!("{key}: {answer}"));
                continue;
            };
            let same = answer["status"] == "scheduled" || FIXED.iter().all(|field| answer[field] == stored[field]);
            journal.require(same, "a record differs from its answer", || format!("{stored} for {answer}"));
        }
        for (id, verb) in &told.moves {
            let holds = self.records.get(id).is_some_and(|record| match *verb {
                "cancel" => record["status"] == "cancelled",
                "revert" => record["status"] == "reverted" && self.records.contains_key(text(&record["reversal_id"])),
                _ => took_effect(record),
            });
            journal.require(holds, "an acknowledged cancel, revert or confirmation is lost", || format!("{verb} {id}"));
        }

        let made =
            group(self.records.values().filter(|record| record["kind"] != "reversal"), |it| &it["metadata"]["key"]);
        for (key, records) in made.iter().filter(|(key, _)| !told.batches.contains_key(**key)) {
            journal.require(records.len() == 1, "a change is doubled", || key.to_string());
            let is_known = told.records.contains_key(*key) || told.in_doubt.contains(*key);
            journal.require(is_known, "a refused change is stored", || records[0].to_string());
        }
        for (key, id) in &told.batches {
            let batch = self.stage.fleet.expect(&Request::get(format!("/batches/{id}"))).await?;
            let rows = made.get(key.as_str()).map_or(&[][..], Vec::as_slice);
            let touched = group(rows.iter().copied(), |row| &row["subscription_id"]).len();
            let agrees = batch["committed"] == rows.len() && touched == rows.len();
            journal.require(agrees, "a batch does not match its records", || format!("{} for {batch}", rows.len()));
        }

        let listed = self.stage.fleet.all("/subscriptions?limit=1000").await.unwrap_or_default();
        let listed: HashSet<String> = listed.iter().map(|found| text(&found["id"]).into()).collect();
        let expected: HashSet<String> = (0..self.book).map(subscription).chain(told.subscriptions.clone()).collect();
        let example = || format!("{} of {}", listed.len(), expected.len());
        journal.require(listed == expected, "the subscriptions are not those that were acknowledged", example);
        Ok(())
    }

    pub fn events(&self, events: &[Value]) {
        self.journal.add("checked", "events", events.len());
        self.journal.require(
            group(events, |event| &event["id"]).len() == events.len(),
            "events share an id",
            String::new,
        );
        let mut told =
            group(events.iter().filter(|event| event["type"] != "bill.issued"), |event| &event["data"]["id"]);
        for (id, record) in self.records.iter().filter(|(_, record)| record["kind"] != "reversal") {
            let events = told.remove(id.as_str()).unwrap_or_default();
            let types: Vec<_> = events.iter().map(|event| text(&event["type"]).trim_start_matches("change.")).collect();
            let (status, count) = (text(&record["status"]), |kind| types.iter().filter(|it| **it == kind).count());
            let example = || format!("{id} of {} is {status} after {types:?}", record["subscription_id"]);
            if count("applied") > 1 || count("reverted") > 1 {
                self.journal.find("a change is announced twice", example());
                continue;
            }
            let last = events.last();
            let agrees = count("applied") == usize::from(took_effect(record))
                && last.map(|event| text(&event["data"]["status"])) == Some(status);
            self.journal.require(agrees, "a change's events do not lead to its status", example);
        }
        told.keys().for_each(|id| self.journal.find("an event has no record", id.to_string()));
    }

    pub async fn webhooks(&self, events: &[Value]) {
        let receiver = &self.stage.receiver;
        let _ = until("all arrive", async || Ok((receiver.inbox().accepted.len() >= events.len()).then_some(()))).await;
        let mut inbox = receiver.inbox();
        self.journal.require(inbox.badly_signed == 0, "webhooks are badly signed", || inbox.badly_signed.to_string());
        for event in events {
            let bodies = inbox.accepted.remove(text(&event["id"])).unwrap_or_default();
            self.journal.add("checked", "webhooks", bodies.len());
            self.journal.require(!bodies.is_empty(), "an event is never delivered", || event.to_string());
            for body in bodies {
                let same = serde_json::from_slice::<Value>(&body).is_ok_and(|sent| sent == *event);
                self.journal
                    .require(same, "a webhook differs from its event", || String::from_utf8_lossy(&body).into());
            }
        }
        inbox.accepted.keys().for_each(|id| self.journal.find("a webhook has no event", id.clone()));
    }

    pub async fn bills(&self, bills: &[Value], events: &[Value], closing: DateTime<Utc>) -> Result<()> {
        let journal = self.journal;
        journal.add("checked", "bills", bills.len());
        let announced =
            group(events.iter().filter(|event| event["type"] == "bill.issued"), |event| &event["data"]["id"]);
        journal.require(announced.len() == bills.len(), "bills and their events differ in number", String::new);
        for (id, same) in group(bills, |bill| &bill["id"]) {
            journal.require(same.len() == 1, "a bill is listed twice", || id.into());
            let once = announced.get(id).is_some_and(|events| events.len() == 1 && events[0]["data"] == *same[0]);
            journal.require(once, "a bill is not announced exactly once", || same[0].to_string());
        }

        // A change that waited for the end of a week is that week's bill.
        let waited = |record: &Value| text(&record["created_at"]) < text(&record["effective_at"]);
        let by_time =
            |bill: &&Value| self.records.get(text(&bill["change_id"])).map_or(bill["change_id"].is_null(), waited);
        let of_change = group(bills.iter().filter(|bill| !by_time(bill)), |bill| &bill["change_id"]);
        for (id, own) in &of_change {
            let is_due = own.len() == 1 && self.records.get(*id).is_some_and(took_effect);
            journal.require(is_due, "a change is billed twice, or without taking effect", || own[0].to_string());
        }
        for answer in self.told.records.values().filter(|answer| answer["status"] != "scheduled") {
            let id = text(&answer["id"]);
            if self.records.get(id).is_some_and(took_effect) {
                let billed = of_change.get(id).map_or("0.00", |own| text(&own[0]["total"]));
                journal.require(answer["due_now"] == billed, "a bill is not the amount told", || {
                    format!("{billed}: {answer}")
                });
            }
        }

        // No client moves a billing day or ends a subscription, so each week must be billed once.
        let weeks: Vec<_> =
            (0..=(closing - OPENING).num_weeks()).map(|week| stamp(OPENING + TimeDelta::weeks(week))).collect();
        let of_subscription = group(bills, |bill| &bill["subscription_id"]);
        for id in (0..self.book).map(subscription) {
            let logged = of_subscription.get(id.as_str()).map_or(&[][..], Vec::as_slice);
            let renewed: Vec<_> = logged.iter().copied().filter(by_time).map(|bill| text(&bill["due_at"])).collect();
            journal.require(renewed == weeks, "a week is not billed exactly once", || format!("{id}: {renewed:?}"));
            let own = self.stage.fleet.all(&format!("/subscriptions/{id}/bills?limit=1000")).await?;
            journal.require(
                own.iter().rev().eq(logged.iter().copied()),
                "a subscription's bills differ from the log",
                || id,
            );
        }
        for id in &self.told.subscriptions {
            let starts =
                of_subscription.get(id.as_str()).into_iter().flatten().filter(|bill| bill["reason"] == "start");
            journal.require(starts.count() == 1, "a start is not billed exactly once", || id.clone());
        }
        Ok(())
    }
}
