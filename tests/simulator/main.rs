//! Real replicas and a real PostgreSQL with its standby, on loopback, under a mixed load and a seeded run of faults.
//! `docs/operations.md` describes the method.

mod audit;
mod faults;
mod fleet;
mod journal;
mod link;
mod load;
mod postgres;
mod process;
mod receiver;
mod renewals;
mod stage;
mod storm;

use std::{path::PathBuf, process::ExitCode, time::Instant};

use clap::Parser;

use crate::{faults::Fault, stage::Stage};

#[derive(Parser)]
struct Options {
    /// Fixes the faults and each client's choices. Timing still differs between runs
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many faults to inject
    #[arg(long, default_value_t = 30)]
    faults: usize,
    /// How many subscriptions the clients change
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u16).range(10..=10_000))]
    book: u16,
    /// Only these kinds of fault
    #[arg(long, value_delimiter = ',', value_name = "KINDS")]
    only: Vec<Fault>,
    /// In place of the mixed load: this many subscriptions renew at one instant while two replicas are killed
    #[arg(long, value_name = "N", conflicts_with_all = ["faults", "book", "only", "format_1"])]
    renewals: Option<usize>,
    /// The planshift to run
    #[arg(long, default_value = env!("CARGO_BIN_EXE_planshift"), hide_default_value = true)]
    binary: PathBuf,
    /// For a binary of the first release: no orders, holds, bills or migrations
    #[arg(long)]
    format_1: bool,
    /// On a Citus coordinator and two workers. PLANSHIFT_PG_BIN must have Citus
    #[arg(long, conflicts_with = "format_1")]
    citus: bool,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<ExitCode> {
    let (options, began) = (Options::parse(), Instant::now());
    let replicas = if options.renewals.is_some() { 2 } else { 3 };
    let stage = Stage::set(&options.binary, replicas, options.seed, options.format_1, options.citus).await?;
    let outcome = match options.renewals {
        Some(count) => renewals::run(&stage, count).await,
        None => storm::run(&stage, options.book.into(), options.faults, &options.only).await,
    };
    if let Err(error) = outcome {
        stage.journal.find("the run could not go on", format!("{error:#}"));
        stage.verify().await;
    }
    let passed = stage.journal.report();
    println!("seed {}: {} in {} s", options.seed, if passed { "passed" } else { "FAILED" }, began.elapsed().as_secs());
    stage.strike(!passed).await;
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
