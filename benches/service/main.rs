//! The service beside stock pgbench, in one run on one PostgreSQL with fsync on: `cargo bench --bench service`.
//! Name parts to run only those: `ratios`, `bulk`, `renewals`, `options`, `growth`. With `PLANSHIFT_EARLIER` set to
//! the binary of dc4c474 there is also `paired`. The part `upgrade` needs that of d4272b9, so it runs only when named.
//! Everything stays on this machine and stops by itself.

mod earlier;
mod load;
mod rig;

use std::time::{Duration, Instant};

use load::{Load, Measured, Work};
use rig::{BINARY, Rig, Service};

const BOOK: u64 = 100_000;
const CONNECTIONS: usize = 16;
const ROUND: Duration = Duration::from_secs(6);
const ROUNDS: usize = 5;

/// The load has two threads, as pgbench is given.
#[tokio::main(worker_threads = 2)]
async fn main() {
    let parts: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let named = |part: &str| parts.iter().any(|it| it == part);
    let wanted = |part: &str| parts.is_empty() || named(part);
    let rig = Rig::start();
    println!("{}", rig.describe());
    let ticks_before = rig::stolen_and_total_ticks();
    if wanted("ratios") {
        ratios(&rig).await;
    }
    if wanted("bulk") {
        bulk(&rig).await;
    }
    if wanted("renewals") {
        renewals(&rig).await;
    }
    if wanted("options") {
        options(&rig).await;
    }
    if wanted("growth") {
        growth(&rig).await;
    }
    if let Ok(binary) = std::env::var("PLANSHIFT_EARLIER") {
        if wanted("paired") {
            earlier::paired(&rig, &binary).await;
        }
        if named("upgrade") {
            earlier::upgrade(&rig, &binary).await;
        }
    }
    if let Some((before, after)) = ticks_before.zip(rig::stolen_and_total_ticks()) {
        println!("\nCPU time stolen by the hypervisor: {}%.", (after.0 - before.0) * 100 / (after.1 - before.1).max(1));
    }
}

fn median<T: Copy>(mut rounds: Vec<T>, per_second: impl Fn(&T) -> f64) -> T {
    rounds.sort_by(|one, other| per_second(one).total_cmp(&per_second(other)));
    rounds[rounds.len() / 2]
}

async fn ratios(rig: &Rig) {
    rig.prepare_pgbench();
    let loader = rig.service("ratios").await;
    loader.import(BOOK).await;
    // A fresh process, so that its peak memory is that of the load alone.
    let service = loader.restart(rig);
    rig.settle("ratios");
    let load = Load { service: &service, connections: CONNECTIONS, subscriptions: 0..BOOK };
    let mut rounds: [Vec<Measured>; 5] = Default::default();
    for _ in 0..ROUNDS {
        rounds[0].push(rig.pgbench("select-only", CONNECTIONS, ROUND));
        rounds[1].push(load.run_for(Work::Preview, ROUND).await);
        rounds[2].push(rig.pgbench("tpcb-like", CONNECTIONS, ROUND));
        rounds[3].push(load.run_for(Work::Commit, ROUND).await);
        rounds[4].push(load.run_for(Work::KeyedCommit, ROUND).await);
    }
    let [select, preview, tpcb, commit, keyed] = rounds.map(|rounds| median(rounds, |round| round.per_second));
    println!("\n| {CONNECTIONS} connections | a second | p50 ms | p99 ms | ratio |\n|---|--:|--:|--:|--:|");
    for (name, measured, baseline) in [
        ("pgbench select-only", select, select),
        ("preview", preview, select),
        ("pgbench TPC-B", tpcb, tpcb),
        ("commit", commit, tpcb),
        ("commit with an Idempotency-Key", keyed, tpcb),
    ] {
        println!("| {name} | {measured} | {:.2} |", measured.per_second / baseline.per_second);
    }
    println!("\nPeak resident memory: {}. {}", service.peak_memory(), rig.verify("ratios"));
}

async fn timed(rows: u64, work: impl Future) -> f64 {
    let started = Instant::now();
    work.await;
    rows as f64 / started.elapsed().as_secs_f64()
}

async fn bulk(rig: &Rig) {
    println!("\n| Subscriptions a second | import | pricing | commit | peak memory |\n|---|--:|--:|--:|--:|");
    for size in [BOOK / 10, BOOK] {
        let database = format!("bulk_{size}");
        let service = rig.service(&database).await;
        let import = timed(size, service.import(size)).await;
        rig.settle(&database);
        let load = |connections| Load { service: &service, connections, subscriptions: 0..size };
        let rate = async |connections, work| load(connections).run_for(work, ROUND).await.per_second;

        let (mut batch, mut rounds) = (String::new(), [Vec::new(), Vec::new()]);
        for _ in 0..ROUNDS {
            rounds[0].push(timed(size, async { batch = service.price_batch(size).await }).await);
            rounds[1].push(if size == BOOK { rate(CONNECTIONS, Work::Preview).await } else { 0.0 });
        }
        let [pricing, previews] = rounds.map(|rounds| median(rounds, |round| *round));
        let commit = timed(size, service.commit_batch(&batch, size)).await;
        println!("| {size} in a batch | {import:.0} | {pricing:.0} | {commit:.0} | {} |", service.peak_memory());
        if size == BOOK {
            rig.settle(&database);
            for (connections, previews) in [(CONNECTIONS, previews), (1, rate(1, Work::Preview).await)] {
                let commits = rate(connections, Work::Commit).await;
                println!(
                    "| single routes, {connections} at a time | | {previews:.0} (batch: {:.1}×) | {commits:.0} (batch: {:.1}×) | |",
                    pricing / previews,
                    commit / commits
                );
            }
        }
    }
}

async fn renewals(rig: &Rig) {
    println!("\n| Renewing at one instant | bills a second | peak memory |\n|---|--:|--:|");
    for size in [BOOK, BOOK * 10] {
        let database = format!("renewals_{size}");
        let service = rig.service_of(&[BINARY, "--test-clock"], &database).await;
        service.bill_until("2030-01-29T12:00:00Z").await;
        service.import_over(size, 1, &["USD,UTC", "EUR,UTC"]).await;
        rig.settle(&database);
        let rate = timed(size, service.bill_until("2030-02-01T00:00:01Z")).await;
        assert_eq!(rig.sql(&database, "SELECT count(*) FROM bills"), size.to_string());
        println!("| {size} | {rate:.0} | {} |", service.peak_memory());
    }
}

async fn options(rig: &Rig) {
    const SIZE: u64 = 10_000;
    let service = rig.service("options").await;
    service.import(SIZE).await;
    service.offer_twenty_prices().await;
    rig.settle("options");
    println!("\n| Connections | preview p50 ms | options over 20 prices | ratio |\n|---|--:|--:|--:|");
    for connections in [1, CONNECTIONS] {
        // Two that pay in USD: one in UTC and one in New York.
        let load = Load { service: &service, connections, subscriptions: 0..2 };
        let mut rounds = [Vec::new(), Vec::new()];
        for _ in 0..ROUNDS {
            rounds[0].push(load.run(Work::Preview, 2000).await);
            rounds[1].push(load.run(Work::Options, 2000).await);
        }
        let [preview, options] = rounds.map(|rounds| median(rounds, |round| round.p50_ms).p50_ms);
        println!("| {connections} | {preview:.2} | {options:.2} | {:.1} |", options / preview);
    }
}

async fn growth(rig: &Rig) {
    async fn row(name: &str, service: &Service, subscriptions: std::ops::Range<u64>) {
        let load = Load { service, connections: 1, subscriptions };
        let (preview, commit) = (load.run(Work::Preview, 5000).await, load.run(Work::Commit, 500).await);
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} | {:.2} |",
            preview.p50_ms, preview.p99_ms, commit.p50_ms, commit.p99_ms
        );
    }
    println!("\n| One connection, ms | preview p50 | p99 | commit p50 | p99 |\n|---|--:|--:|--:|--:|");
    for size in [BOOK, BOOK * 10] {
        let database = format!("growth_{size}");
        let service = rig.service(&database).await;
        let import = timed(size, service.import(size)).await;
        let memory = service.peak_memory();
        rig.settle(&database);
        row(&format!("{size} subscriptions"), &service, 0..size).await;
        if size == BOOK {
            row("one subscription, new", &service, 0..1).await;
            Load { service: &service, connections: 1, subscriptions: 0..1 }.run(Work::Commit, 10_000).await;
            assert_eq!(
                rig.sql(&database, "SELECT count(*) >= 10000 FROM bills WHERE subscription_id = 's0000000'"),
                "t"
            );
            row("the same, after 10000 more changes and bills", &service, 0..1).await;
            service.schedule("s0000003", "effective_date").await;
            row("one subscription, with 12 waiting changes", &service, 3..4).await;
        } else {
            println!("\nImporting {size}: {import:.0} a second, peak memory {memory}.");
            searches(&service).await;
        }
    }
}

async fn searches(service: &Service) {
    println!("\n| Search | found | median ms |\n|---|--:|--:|");
    for query in ["status=active", "contains=C1", "contains=c999999", "plan_id=basic&status=paused", "plan_id=max"] {
        let (mut rounds, mut found) = (Vec::new(), 0);
        for _ in 0..ROUNDS {
            let started = Instant::now();
            let page = service.call(&format!("/subscriptions?limit=50&{query}"), None).await;
            rounds.push(started.elapsed().as_secs_f64() * 1e3);
            found = page["data"].as_array().unwrap().len();
        }
        println!("| {query} | {found} | {:.0} |", median(rounds, |round| *round));
    }
}
