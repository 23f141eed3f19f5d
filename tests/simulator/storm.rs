//! The main run: a mixed load, one fault after another, and then the audit.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use chrono::TimeDelta;
use clap::ValueEnum;
use futures_util::future::try_join_all;
use rand::{
    RngExt,
    seq::{IndexedRandom, SliceRandom},
};
use serde_json::Value;
use tokio::time::sleep;

use crate::{
    audit::Audit,
    faults::{Fault, Saboteur},
    fleet::Request,
    load::{ACKNOWLEDGED, Load},
    process::until,
    stage::{Stage, subscription},
};

const CLIENTS: usize = 8;

pub async fn run(stage: &Stage, book: usize, count: usize, only: &[Fault]) -> Result<()> {
    stage.open("*").await?;
    let rows: String = (0..book).map(|index| format!("{},basic,USD,WEEKLY\n", subscription(index))).collect();
    stage.fleet.expect(&Request::import("book", format!("id,plan_id,currency,billing_period\n{rows}"))).await?;

    let (load, replicas) = (Load::new(stage, book), 0..stage.fleet.replicas.len());
    let mut saboteur = Saboteur::new(&load, stage.dice(0));
    let sabotage = async {
        for (fault, writes) in schedule(stage, count, only)? {
            let began = Instant::now();
            saboteur.inject(fault).await.with_context(|| fault.name())?;
            stage.journal.add("faults", &fault.name(), 1);
            writes_flow(stage, writes).await.with_context(|| format!("after {}", fault.name()))?;
            stage.journal.add(
                "milliseconds in each kind of fault",
                &fault.name(),
                began.elapsed().as_millis() as usize,
            );
        }
        writes_flow(stage, 20).await?;
        try_join_all(replicas.clone().map(|index| stage.fleet.until_running(index))).await?;
        load.stopping.set(true);
        anyhow::Ok(())
    };
    let (mut events, mut bills) = (Log::at("/events?limit=1000&types=*"), Log::at("/bills?limit=1000"));
    if stage.format_1 {
        events = Log::at("/events?limit=1000");
    }
    let following = async {
        while !load.stopping.get() {
            events.read_on(stage).await?;
            if !stage.format_1 {
                bills.read_on(stage).await?;
            }
            sleep(Duration::from_millis(100)).await;
        }
        Ok(())
    };
    let clients = try_join_all((0..CLIENTS).map(|client| load.client(stage.dice(3 + client))));
    tokio::select! {
        over = async { tokio::try_join!(sabotage, following, clients, load.batches(stage.dice(2))) } => drop(over?),
        failed = try_join_all(replicas.clone().map(|index| stage.fleet.supervise(index))) => drop(failed?),
    }
    stage.journal.add("checked", "attempts sent again", stage.fleet.retries.get());

    // Late enough for every hold to have expired, and not at a renewal, where a lag of zero would say nothing.
    let closing = saboteur.now + TimeDelta::days(2) + TimeDelta::seconds(1);
    stage.fleet.set_clocks(closing).await?;
    if let Err(error) = settle(stage).await {
        stage.journal.find("the service does not settle", error.to_string());
    }
    stage.verify().await;
    let audit = Audit::of(&load).await?;
    audit.records().await?;
    let events = events.whole(stage).await?;
    audit.events(&events);
    audit.webhooks(&events).await;
    if !stage.format_1 {
        audit.bills(&bills.whole(stage).await?, &events, closing).await?;
    }
    Ok(())
}

/// Every kind once and then by weight, each with the number of writes to wait for after it. With none, faults overlap.
fn schedule(stage: &Stage, count: usize, only: &[Fault]) -> Result<Vec<(Fault, usize)>> {
    let mut dice = stage.dice(1);
    let mut kinds = if only.is_empty() { Fault::value_variants() } else { only }.to_vec();
    kinds.retain(|kind| kind.can_befall(stage));
    let mut faults = kinds.clone();
    while faults.len() < count {
        faults.push(*kinds.choose_weighted(&mut dice, |kind| kind.weight()).context("no kind of fault is left")?);
    }
    faults.shuffle(&mut dice);
    Ok(faults.into_iter().take(count).map(|fault| (fault, dice.random_range(0..4) * 5)).collect())
}

async fn writes_flow(stage: &Stage, writes: usize) -> Result<()> {
    let goal = stage.journal.total(ACKNOWLEDGED) + writes;
    until("writes flow", async || Ok((stage.journal.total(ACKNOWLEDGED) >= goal).then_some(()))).await
}

/// Waits until every replica is ready, and the jobs have caught up.
async fn settle(stage: &Stage) -> Result<()> {
    for index in 0..stage.fleet.replicas.len() {
        let mut request = Request::get("/readyz");
        request.replica = Some(index);
        until("each replica is ready", async || Ok((!stage.fleet.send(&request).await?.retried).then_some(()))).await?;
    }
    until("no job lags", async || Ok((stage.fleet.lag().await? == 0.0).then_some(()))).await
}

/// A list that a reader follows by its cursor through the faults.
struct Log {
    path: &'static str,
    cursor: String,
    seen: Vec<Value>,
}

impl Log {
    fn at(path: &'static str) -> Self {
        Self { path, cursor: String::new(), seen: Vec::new() }
    }

    async fn read_on(&mut self, stage: &Stage) -> Result<()> {
        stage.fleet.read_on(self.path, &mut self.cursor, |item| self.seen.push(item)).await
    }

    /// What the reader saw must be what a new reader sees.
    async fn whole(mut self, stage: &Stage) -> Result<Vec<Value>> {
        self.read_on(stage).await?;
        let (seen, mut index) = (self.seen, 0);
        let compare = |item: Value| {
            let example = || format!("{}: {item} for {:?}", self.path, seen.get(index).map(Value::to_string));
            stage.journal.require(seen.get(index) == Some(&item), "a reader saw another log than is there", example);
            index += 1;
        };
        stage.fleet.read_on(self.path, &mut String::new(), compare).await?;
        stage.journal.require(index >= seen.len(), "a reader saw more than is there", || self.path.into());
        Ok(seen)
    }
}
