//! A whole book renews at one instant and takes changes, while its replicas are killed.
//!
//! Every subscription has one seat at 10.00 a month, and each change adds one on the first day of the new month. So
//! every bill, whatever its reason, is for 10.00.

use std::{
    cell::{Cell, RefCell},
    collections::HashMap,
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};
use chrono::TimeDelta;
use futures_util::future::try_join_all;
use nix::sys::signal::Signal;
use rand::RngExt;
use serde_json::json;
use tokio::time::sleep;

use crate::{
    fleet::{Request, stamp, text},
    process::PATIENCE,
    stage::{OPENING, Stage, subscription},
};

const CLIENTS: usize = 4;
const FEWEST_KILLS: usize = 5;

pub async fn run(stage: &Stage, count: usize) -> Result<()> {
    let (fleet, journal) = (&stage.fleet, &stage.journal);
    ensure!(count >= CLIENTS, "give at least {CLIENTS} subscriptions");
    stage.open("change.applied").await?;
    // Started in the past, so that the renewal is each one's first bill.
    let rows: String =
        (0..count).map(|index| format!("{},basic,USD,MONTHLY,2030-03-02\n", subscription(index))).collect();
    fleet.expect(&Request::import("book", format!("id,plan_id,currency,billing_period,start_date\n{rows}"))).await?;
    let renewal = OPENING + TimeDelta::days(1);
    fleet.set_clocks(renewal + TimeDelta::hours(1)).await?;

    // Each bill that is owed, by its subscription and its change, with the times that it was seen.
    let owed = RefCell::new((0..count).map(|index| ((subscription(index), None), 0)).collect::<HashMap<_, _>>());
    let (began, over) = (Instant::now(), Cell::new(false));
    let client = async |client: usize| {
        let (mut dice, mut seats) = (stage.dice(1 + client), HashMap::new());
        while !over.get() {
            let id = subscription(dice.random_range(0..count / CLIENTS) * CLIENTS + client);
            let quantity = *seats.entry(id.clone()).and_modify(|seats| *seats += 1).or_insert(2);
            let order = json!({"actions": [{"type": "change", "quantity": quantity}]});
            let request = Request::post(format!("/subscriptions/{id}/orders"), &format!("{id}-{quantity}"), order);
            let record = fleet.expect(&request).await?;
            owed.borrow_mut().insert((id, Some(text(&record["id"]).to_owned())), 0);
            journal.add(crate::load::ACKNOWLEDGED, "order", 1);
        }
        anyhow::Ok(())
    };
    let killing = async {
        let (mut dice, limit) = (stage.dice(0), PATIENCE + Duration::from_millis(10) * count as u32);
        // The bills are an hour late until the last is issued.
        while journal.total("faults") < FEWEST_KILLS || fleet.lag().await? >= 3600.0 {
            ensure!(began.elapsed() < limit, "the renewals do not end");
            sleep(Duration::from_millis(dice.random_range(50..1500))).await;
            let victim = dice.random_range(0..fleet.replicas.len());
            fleet.stop(victim, Signal::SIGKILL).await?;
            fleet.start(victim).await?;
            journal.add("faults", "kill-replica", 1);
        }
        over.set(true);
        Ok(())
    };
    tokio::try_join!(killing, try_join_all((0..CLIENTS).map(client)))?;
    println!("{count} renewals were over within {} s", began.elapsed().as_secs() + 1);

    let mut owed = owed.into_inner();
    let tick_off = |bill: serde_json::Value| {
        let change = bill["change_id"].as_str().map(str::to_owned);
        let is_right = bill["total"] == "10.00" && (change.is_some() || bill["due_at"] == stamp(renewal));
        match owed.get_mut(&(text(&bill["subscription_id"]).to_owned(), change)) {
            Some(seen) if is_right => *seen += 1,
            _ => journal.find("a bill is not owed", bill.to_string()),
        }
        journal.add("checked", "bills", 1);
    };
    fleet.read_on("/bills?limit=1000", &mut String::new(), tick_off).await?;
    for (bill, seen) in owed {
        journal.require(seen == 1, "a bill does not appear exactly once", || format!("{bill:?}: {seen} times"));
    }
    stage.verify().await;
    Ok(())
}
