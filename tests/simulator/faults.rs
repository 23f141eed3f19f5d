//! The faults. The service may still be recovering from one when the next begins.

use std::{cell::Cell, time::Duration};

use anyhow::{Context, Result};
use chrono::{DateTime, TimeDelta, Utc};
use clap::ValueEnum;
use futures_util::future::try_join_all;
use nix::sys::signal::Signal;
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};
use tokio::time::sleep;

use crate::{
    load::{BUSIEST, Load},
    postgres::{CRASH, Node, SHUT_DOWN},
    stage::{OPENING, Stage, subscription},
};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Fault {
    KillReplica,
    StopReplica,
    FreezeReplica,
    CutConnections,
    LoseAnswers,
    ReadOnlyNode,
    CrashPostgres,
    RestartPostgres,
    StandbyAway,
    FailOver,
    OutsideUpdates,
    Migration,
    SkewClocks,
    SplitRenewal,
    KillWorker,
    Rebalance,
}

impl Fault {
    /// Those that take seconds are rarer.
    pub fn weight(self) -> u32 {
        match self {
            Self::KillReplica => 16,
            Self::LoseAnswers => 14,
            Self::CutConnections | Self::OutsideUpdates | Self::SkewClocks | Self::KillWorker => 10,
            Self::FreezeReplica => 8,
            Self::SplitRenewal | Self::ReadOnlyNode | Self::CrashPostgres | Self::StandbyAway | Self::Migration => 4,
            Self::StopReplica | Self::RestartPostgres | Self::FailOver => 3,
            Self::Rebalance => 1,
        }
    }

    pub fn can_befall(self, stage: &Stage) -> bool {
        match self {
            Self::KillWorker | Self::Rebalance => stage.citus,
            // The workers know the coordinator by its address.
            Self::FailOver => !stage.citus,
            Self::Migration => !stage.format_1,
            _ => true,
        }
    }

    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

pub struct Saboteur<'a> {
    load: &'a Load<'a>,
    dice: StdRng,
    /// The true time, which each replica's clock is near.
    pub now: DateTime<Utc>,
    migrations: i64,
}

impl<'a> Saboteur<'a> {
    pub fn new(load: &'a Load<'a>, dice: StdRng) -> Self {
        Self { load, dice, now: OPENING, migrations: 0 }
    }

    pub async fn inject(&mut self, fault: Fault) -> Result<()> {
        let stage = self.load.stage;
        let (fleet, database) = (&stage.fleet, &mut *stage.database.lock().await);
        let victim = self.dice.random_range(0..fleet.replicas.len());
        let (link, moment) = (&fleet.replicas[victim].link, Duration::from_millis(self.dice.random_range(20..200)));
        fleet.until_running(victim).await?;
        match fault {
            Fault::KillReplica | Fault::StopReplica => {
                fleet.stop(victim, if fault == Fault::KillReplica { Signal::SIGKILL } else { Signal::SIGTERM }).await?;
            }
            Fault::FreezeReplica => {
                fleet.signal(victim, Signal::SIGSTOP).await?;
                sleep(moment).await;
                fleet.signal(victim, Signal::SIGCONT).await?;
            }
            Fault::CutConnections => link.cut(),
            Fault::LoseAnswers => link.lose_answers(moment / 4).await,
            Fault::ReadOnlyNode => {
                link.point_at(database.standby.socket());
                link.cut();
                sleep(moment).await;
                link.point_at(database.primary.socket());
            }
            Fault::CrashPostgres => database.restart_primary(CRASH).await?,
            Fault::RestartPostgres => database.restart_primary(SHUT_DOWN).await?,
            Fault::StandbyAway => {
                database.standby.stop(CRASH).await?;
                sleep(moment).await;
                database.standby.start().await?;
            }
            Fault::FailOver => {
                // At worst, the primary has commits that the standby lacks, and has shown them since a crash.
                let the_worst = self.dice.random();
                if the_worst {
                    database.standby.stop(CRASH).await?;
                    sleep(moment).await;
                    database.primary.stop(CRASH).await?;
                    database.primary.start().await?;
                    sleep(moment * 2).await;
                }
                database.primary.stop(CRASH).await?;
                if the_worst {
                    database.standby.start().await?;
                }
                fleet.replicas.iter().for_each(|replica| replica.link.point_at(database.standby.socket()));
                database.standby.promote().await?;
                std::mem::swap(&mut database.primary, &mut database.standby);
                database.standby.follow(&database.primary).await?;
            }
            Fault::OutsideUpdates => database.primary.sql(&backfill(moment)).await?,
            Fault::Migration => self.migrate(&database.primary).await?,
            Fault::SkewClocks => {
                self.now += TimeDelta::minutes(self.dice.random_range(0..36 * 60));
                for index in 0..fleet.replicas.len() {
                    fleet.set_clock(index, self.now + TimeDelta::seconds(self.dice.random_range(0..90))).await?;
                }
            }
            Fault::SplitRenewal => self.split_renewal(victim, &database.primary).await?,
            Fault::KillWorker => {
                let worker = self.dice.random_range(0..database.workers.len());
                database.workers[worker].stop(CRASH).await?;
                sleep(moment).await;
                database.workers[worker].start().await?;
            }
            Fault::Rebalance => stage.journal.add("checked", "groups of shards moved", database.rebalance().await?),
        }
        Ok(())
    }

    /// What a later release may do while this one runs.
    async fn migrate(&mut self, primary: &Node) -> Result<()> {
        let mut tables = primary.tables().await?;
        tables.retain(|table| table != "_sqlx_migrations");
        let table = tables.choose(&mut self.dice).context("there are no tables")?;
        self.migrations += 1;
        let version = 9000 + self.migrations;
        let migration = format!(
            "ALTER TABLE {table} ADD COLUMN added_{version} text;
             INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
             VALUES ({version}, 'additive', true, '', 0)"
        );
        primary.sql(&migration).await
    }

    /// The book's period ends for one replica, while another, a second behind, replaces the changes that wait for it.
    async fn split_renewal(&mut self, ahead: usize, primary: &Node) -> Result<()> {
        let (load, fleet) = (self.load, &self.load.stage.fleet);
        self.now = OPENING + TimeDelta::weeks((self.now + TimeDelta::minutes(2) - OPENING).num_weeks() + 1);
        fleet.set_clocks(self.now - TimeDelta::seconds(1)).await?;
        load.batch(0..load.book, &mut self.dice, true).await?;
        // Citus allows no trigger.
        if !load.stage.citus {
            primary.sql(DAWDLE).await?;
        }
        let (behind, over) = ((ahead + 1) % fleet.replicas.len(), Cell::new(false));
        let replace = async |mut dice: StdRng| {
            while !over.get() {
                load.change(&subscription(dice.random_range(0..load.book)), &mut dice, true, Some(behind)).await?;
            }
            anyhow::Ok(())
        };
        let replacing = try_join_all((0..16).map(|_| replace(StdRng::from_rng(&mut self.dice))));
        let turning = async {
            sleep(Duration::from_millis(50)).await;
            fleet.set_clock(ahead, self.now).await?;
            // The jobs look four times a second.
            sleep(Duration::from_millis(250)).await;
            over.set(true);
            Ok(())
        };
        tokio::try_join!(replacing, turning)?;
        primary.sql("DROP FUNCTION IF EXISTS dawdle CASCADE").await?;
        fleet.set_clocks(self.now).await
    }
}

/// Makes each statement that writes events pause after it has taken its snapshot. A race that needs another commit to
/// fall within a statement then has milliseconds for it.
const DAWDLE: &str = "
    CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(random() / 25); RETURN NULL; END';
    CREATE TRIGGER dawdle BEFORE INSERT ON event_outbox EXECUTE FUNCTION dawdle()";

/// Updates the busiest subscriptions over and over, each in a transaction of its own.
fn backfill(time: Duration) -> String {
    format!(
        "DO $$ DECLARE victim text; customer text; BEGIN
             SET synchronous_commit = off;
             WHILE clock_timestamp() < statement_timestamp() + interval '{} ms' LOOP
                 victim := 's' || lpad(floor(random() * {BUSIEST})::text, 7, '0');
                 customer := 'outside-' || floor(random() * 1000);
                 UPDATE subscriptions SET customer_id = customer WHERE id = victim;
                 COMMIT;
             END LOOP;
         END $$",
        time.as_millis()
    )
}
