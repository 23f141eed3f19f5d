//! Everything that a run takes place on.

use std::path::Path;

use anyhow::Result;
use chrono::{DateTime, Utc};
use nix::sys::signal::Signal;
use rand::{SeedableRng, rngs::StdRng};
use serde_json::json;
use tempfile::TempDir;
use tokio::sync::Mutex;

use crate::{
    fleet::{Fleet, Request},
    journal::Journal,
    link::Link,
    postgres::{CRASH, Pair},
    process::{command, output},
    receiver::{Receiver, SECRET},
};

/// Midnight on 2030-04-01, when the clocks start.
pub const OPENING: DateTime<Utc> = DateTime::from_timestamp(1_901_232_000, 0).unwrap();
/// Graded in this order, with their prices in dollars for any period.
pub const PLANS: [(&str, u32); 3] = [("basic", 10), ("pro", 30), ("max", 90)];

pub struct Stage {
    pub fleet: Fleet,
    pub database: Mutex<Pair>,
    pub receiver: Receiver,
    pub journal: Journal,
    /// The binary has no orders, holds or bills.
    pub format_1: bool,
    pub citus: bool,
    seed: u64,
    folder: TempDir,
}

impl Stage {
    /// Starts the database. The replicas wait for `open`.
    pub async fn set(binary: &Path, replicas: usize, seed: u64, format_1: bool, citus: bool) -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("planshift-simulator-").tempdir()?;
        let (database, receiver) = (Pair::start(folder.path(), citus).await?, Receiver::start().await?);
        if citus {
            let url = database.primary.url();
            output(command(binary.canonicalize()?).args(["migrate", "--distribute", "--database-url", &url])).await?;
        }
        let mut links = Vec::new();
        for _ in 0..replicas {
            links.push(Link::to(database.primary.socket()).await?);
        }
        let settings = vec![
            ("PLANSHIFT_WEBHOOK_URL", receiver.url.clone()),
            ("PLANSHIFT_WEBHOOK_SECRET", SECRET.into()),
            ("PLANSHIFT_WEBHOOK_TIMEOUT", "1".into()),
            ("PLANSHIFT_WEBHOOK_DELAYS", ["0"; 50].join(",")),
        ];
        let fleet = Fleet::new(binary, folder.path(), links, settings)?;
        Ok(Self {
            fleet,
            database: database.into(),
            receiver,
            journal: Journal::default(),
            format_1,
            citus,
            seed,
            folder,
        })
    }

    /// Starts the replicas, with webhooks for these types of event, and adds the catalog.
    pub async fn open(&self, webhook_events: &str) -> Result<()> {
        self.fleet.settings.borrow_mut().push(("PLANSHIFT_WEBHOOK_EVENTS", webhook_events.into()));
        self.fleet.set_clocks(OPENING).await?;
        for index in 0..self.fleet.replicas.len() {
            self.fleet.start(index).await?;
        }
        for (grade, (id, amount)) in PLANS.into_iter().enumerate() {
            let price = |period| json!({"currency": "USD", "billing_period": period, "amount": amount});
            let prices = ["WEEKLY", "MONTHLY", "ANNUAL"].map(price);
            let plan = json!({"id": id, "name": id, "catalog_group": "core", "grade": grade, "prices": prices});
            self.fleet.expect(&Request::post("/plans", id, plan)).await?;
        }
        Ok(())
    }

    /// Each actor draws from a stream of its own, so that timing does not alter its choices.
    pub fn dice(&self, actor: usize) -> StdRng {
        StdRng::seed_from_u64(self.seed.rotate_left(16) ^ actor as u64)
    }

    pub async fn verify(&self) {
        let url = self.database.lock().await.primary.url();
        match output(command(&self.fleet.binary).args(["verify", "--database-url", &url])).await {
            Ok(summary) => println!("verify: {summary}"),
            Err(error) => self.journal.find("`planshift verify` fails", error.to_string()),
        }
    }

    /// Ends every process, and removes the logs and data unless they are wanted.
    pub async fn strike(self, keep_files: bool) {
        for index in 0..self.fleet.replicas.len() {
            let _ = self.fleet.stop(index, Signal::SIGKILL).await;
        }
        let mut database = self.database.into_inner();
        let _ = (database.standby.stop(CRASH).await, database.primary.stop(CRASH).await);
        for worker in &mut database.workers {
            let _ = worker.stop(CRASH).await;
        }
        if keep_files {
            println!("The logs and data are in {}", self.folder.keep().display());
        }
    }
}

/// The id of a subscription of the first import.
pub fn subscription(index: usize) -> String {
    format!("s{index:07}")
}
