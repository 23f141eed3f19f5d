//! This checkout beside an earlier release, on the same PostgreSQL.

use std::time::{Duration, Instant};

use serde_json::json;

use crate::{
    BOOK, CONNECTIONS, ROUNDS,
    load::{Load, Work},
    median,
    rig::{Rig, Service, WAITING},
    timed,
};

const TURN: Duration = Duration::from_secs(3);

/// The earlier release and this checkout, each on a database of its own.
struct Pair<'a> {
    rig: &'a Rig,
    databases: [String; 2],
    services: [Service; 2],
}

impl<'a> Pair<'a> {
    async fn start(rig: &'a Rig, binary: &str, size: u64) -> Self {
        let databases = [format!("earlier_{size}"), format!("present_{size}")];
        let services = [rig.service_of(&[binary], &databases[0]).await, rig.service(&databases[1]).await];
        for service in &services {
            service.import(size).await;
        }
        Self { rig, databases, services }
    }

    /// The two take turns, so that a busy host slows both. `measure` is given the number of the round.
    async fn rounds<T>(&self, measure: impl AsyncFn(&Service, u64) -> T) -> Vec<[T; 2]> {
        self.databases.iter().for_each(|database| self.rig.settle(database));
        let mut rounds = Vec::new();
        for round in 0..ROUNDS as u64 {
            rounds.push([measure(&self.services[0], round).await, measure(&self.services[1], round).await]);
        }
        rounds
    }
}

/// The round with the median ratio of its second figure to its first, and the range of that ratio.
fn cells(rounds: Vec<[f64; 2]>, decimals: usize) -> String {
    let ratio = |[first, second]: &[f64; 2]| second / first;
    let least = rounds.iter().map(ratio).fold(f64::MAX, f64::min);
    let most = rounds.iter().map(ratio).fold(0.0, f64::max);
    let round = median(rounds, ratio);
    format!("{:.decimals$} | {:.decimals$} | {:.2} | {least:.2}–{most:.2}", round[0], round[1], ratio(&round))
}

/// Needs a release that has orders and options: dc4c474 or later.
pub async fn paired(rig: &Rig, binary: &str) {
    rates(&Pair::start(rig, binary, BOOK).await).await;
    costs(&Pair::start(rig, binary, BOOK / 10).await).await;
}

async fn rates(pair: &Pair<'_>) {
    let row = |name: &str, rounds| println!("| {name} | {} |", cells(rounds, 0));
    let rate = async |service: &Service, work| {
        Load { service, connections: CONNECTIONS, subscriptions: 0..BOOK }.run_for(work, TURN).await.per_second
    };
    // Each round moves a part of the book that no other round has.
    let commit_a_share = async |service: &Service, round| {
        let share = BOOK / ROUNDS as u64;
        let ids: Vec<_> = (round * share..(round + 1) * share).map(|n| format!("s{n:07}")).collect();
        let batch = service.price_batch_of(json!({"subscription_ids": ids}), share).await;
        timed(share, service.commit_batch(&batch, share)).await
    };
    println!("\n| A second | earlier | present | ratio | range |\n|---|--:|--:|--:|--:|");
    row("batch pricing", pair.rounds(async |service, _| timed(BOOK, service.price_batch(BOOK)).await).await);
    row("preview", pair.rounds(async |service, _| rate(service, Work::Preview).await).await);
    row("batch commit", pair.rounds(commit_a_share).await);
    row("commit", pair.rounds(async |service, _| rate(service, Work::Commit).await).await);
}

/// What a heavy request costs each build, in its own plain requests.
async fn costs(pair: &Pair<'_>) {
    let rows = |name: &str, rounds: Vec<[[f64; 2]; 2]>| {
        for (side, build) in ["earlier", "present"].into_iter().enumerate() {
            println!("| {name} | {build} | {} |", cells(rounds.iter().map(|round| round[side]).collect(), 2));
        }
    };
    println!("\n| p50 ms | build | plain | this | ratio | range |\n|---|---|--:|--:|--:|--:|");

    // Every third subscription pays in USD and is in UTC. A change of plan alters the figures of a waiting change of
    // seats. A change of seats does not, if that one waits for a period's end and so credits nothing.
    for (work, [plain, busy], timing, altered) in
        [(Work::Commit, [3, 6], "effective_date", WAITING), (Work::Seats, [9, 12], "not_before", 0)]
    {
        let p50 = async |service: &Service, id: u64| {
            Load { service, connections: 1, subscriptions: id..id + 1 }.run(work, 200).await.p50_ms
        };
        let id = format!("s{busy:07}");
        for service in &pair.services {
            service.schedule(&id, timing).await;
        }
        let rounds = pair.rounds(async |service, _| [p50(service, plain).await, p50(service, busy).await]).await;
        // Only this checkout can tell: dc4c474 reports them all as repriced either way.
        let latest = pair.services[1].call(&format!("/subscriptions/{id}/changes?limit=1"), None).await;
        assert_eq!(latest["data"][0]["displaces"].as_array().unwrap().len(), altered);
        rows(&format!("a commit under {WAITING} waiting changes, which alters {altered}"), rounds);
    }

    for service in &pair.services {
        service.offer_twenty_prices().await;
    }
    let preview_and_options = async |service: &Service, _| {
        let load = Load { service, connections: CONNECTIONS, subscriptions: 0..2 };
        [load.run(Work::Preview, 4000).await.p50_ms, load.run(Work::Options, 4000).await.p50_ms]
    };
    rows(&format!("options over 20 prices, {CONNECTIONS} connections"), pair.rounds(preview_and_options).await);
}

/// From the start of this checkout's binary on a database of d4272b9 until it listens.
pub async fn upgrade(rig: &Rig, binary: &str) {
    let (size, changes) = (BOOK * 10, 100_000);
    let service = rig.service_of(&[binary], "upgrade").await;
    service.import(size).await;
    Load { service: &service, connections: CONNECTIONS, subscriptions: 0..size }.run(Work::Commit, changes).await;
    rig.settle("upgrade");
    let started = Instant::now();
    let service = service.restart(rig);
    let (seconds, memory) = (started.elapsed().as_secs(), service.peak_memory());
    println!("\nUpgrading {size} subscriptions and {changes} changes: {seconds} s, peak memory {memory}.");
}
