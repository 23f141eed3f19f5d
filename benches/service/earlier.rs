//! This checkout beside an earlier release, on the same PostgreSQL.

use std::time::{Duration, Instant};

use crate::{
    BOOK, CONNECTIONS, ROUNDS,
    load::{Load, Work},
    median,
    rig::Rig,
    timed,
};

const TURN: Duration = Duration::from_secs(3);

/// The two take turns, so that a busy host slows both, and each ratio is of neighbouring turns.
pub async fn paired(rig: &Rig, binary: &str) {
    let pair = [rig.service_of(&[binary], "earlier").await, rig.service("present").await];
    for (service, database) in pair.iter().zip(["earlier", "present"]) {
        service.import(BOOK).await;
        rig.settle(database);
    }
    println!("\n| A second | earlier | present | ratio | range |\n|---|--:|--:|--:|--:|");
    let works = [("batch pricing", None), ("preview", Some(Work::Preview)), ("commit", Some(Work::Commit))];
    for (name, work) in works {
        let mut rounds = vec![[0.0; 2]; ROUNDS];
        for (rate, service) in rounds.iter_mut().flatten().zip(pair.iter().cycle()) {
            let load = Load { service, connections: CONNECTIONS, subscriptions: 0..BOOK };
            *rate = match work {
                Some(work) => load.run_for(work, TURN).await.per_second,
                None => timed(BOOK, service.price_batch(BOOK)).await,
            };
        }
        let ratio = |[earlier, present]: &[f64; 2]| present / earlier;
        let least = rounds.iter().map(ratio).fold(f64::MAX, f64::min);
        let most = rounds.iter().map(ratio).fold(0.0, f64::max);
        let round = median(rounds, ratio);
        println!("| {name} | {:.0} | {:.0} | {:.2} | {least:.2}–{most:.2} |", round[0], round[1], ratio(&round));
        rig.settle("earlier");
        rig.settle("present");
    }
}

/// From the start of this checkout's binary on the earlier release's database until it listens.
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
