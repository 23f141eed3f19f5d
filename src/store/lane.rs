//! Lets concurrent requests share round trips.
//!
//! A lane has one connection, which takes whatever is queued and runs it as one statement. No timer waits for
//! company, and nothing is cached: every request is answered by a statement that began after it arrived.

use std::{io, iter, panic::AssertUnwindSafe, sync::Arc, thread};

use futures_util::FutureExt;
use sqlx::PgConnection;
use tokio::{
    runtime,
    sync::{mpsc, oneshot},
    task::yield_now,
};

use super::{
    connection::{ACQUIRE_TIMEOUT, Connector, Purpose, SILENCE_TIMEOUT, Session, unusable, within},
    error::{Result, StoreError},
};

const QUEUE_LENGTH: usize = 4096;
const MOST_PER_STATEMENT: usize = 128;
const TURNS_GIVEN: usize = 3;

pub(super) trait Work: Send + Sync + 'static {
    type Input: Send + Sync;
    type Output: Send;

    /// One result for each input, in order. An outer error fails them all and discards the connection.
    fn run(
        &self,
        connection: &mut PgConnection,
        inputs: &[Self::Input],
    ) -> impl Future<Output = Result<Vec<Result<Self::Output>>>> + Send;
}

type Reply<T> = oneshot::Sender<Result<T>>;

enum Job<W: Work> {
    Run(W::Input, Reply<W::Output>),
    Check(Reply<()>),
}

pub(super) struct Lane<W: Work>(mpsc::Sender<Job<W>>);

impl<W: Work> Clone for Lane<W> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<W: Work> Lane<W> {
    pub fn start(what: W, connector: &Arc<Connector>) -> Self {
        let (sender, receiver) = mpsc::channel(QUEUE_LENGTH);
        tokio::spawn(work(what, connector.clone(), receiver));
        Self(sender)
    }

    /// For a lane that limits throughput: its connection would otherwise stand idle while handlers hold the workers.
    /// The thread ends when the last clone of the lane is dropped.
    pub fn start_on_own_thread(what: W, connector: &Arc<Connector>) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel(QUEUE_LENGTH);
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let working = work(what, connector.clone(), receiver);
        thread::Builder::new().name("lane".into()).spawn(move || runtime.block_on(working))?;
        Ok(Self(sender))
    }

    pub async fn submit(&self, input: W::Input) -> Result<W::Output> {
        self.ask(|reply| Job::Run(input, reply)).await
    }

    /// Fails unless the lane is running and has a sound connection.
    pub async fn check(&self) -> Result<()> {
        self.ask(Job::Check).await
    }

    async fn ask<T>(&self, job: impl FnOnce(Reply<T>) -> Job<W>) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        self.0.send(job(reply)).await.map_err(|_| unusable("the service is stopping"))?;
        answer.await.map_err(|_| unusable("the statement was abandoned"))?
    }
}

async fn work<W: Work>(what: W, connector: Arc<Connector>, mut queue: mpsc::Receiver<Job<W>>) {
    let (mut worker, mut jobs) = (Worker { connector, held: None }, Vec::new());
    while queue.recv_many(&mut jobs, MOST_PER_STATEMENT).await > 0 {
        // A statement costs far more than a row, so let requests that are ready to run join this one.
        for _ in 0..TURNS_GIVEN {
            yield_now().await;
        }
        let room = MOST_PER_STATEMENT - jobs.len();
        jobs.extend(iter::from_fn(|| queue.try_recv().ok()).take(room));
        let (mut inputs, mut replies) = (Vec::with_capacity(jobs.len()), Vec::with_capacity(jobs.len()));
        let mut checks = Vec::new();
        for job in jobs.drain(..) {
            match job {
                // A caller that has gone is not written for.
                Job::Run(input, reply) if !reply.is_closed() => {
                    inputs.push(input);
                    replies.push(reply);
                }
                Job::Check(reply) if !reply.is_closed() => checks.push(reply),
                _ => {}
            }
        }
        if !inputs.is_empty() {
            // A panic costs its statement and its connection, and the lane goes on.
            let outcome = AssertUnwindSafe(worker.run(&what, &inputs)).catch_unwind().await;
            match outcome.unwrap_or_else(|_| Err(StoreError::unexpected("a lane panicked"))) {
                Ok(results) => replies.into_iter().zip(results).for_each(|(reply, result)| drop(reply.send(result))),
                Err(error) => replies.into_iter().for_each(|reply| drop(reply.send(Err(error.clone())))),
            }
        }
        if !checks.is_empty() {
            let outcome = worker.check().await;
            checks.into_iter().for_each(|reply| drop(reply.send(outcome.clone())));
        }
    }
}

struct Worker {
    connector: Arc<Connector>,
    /// Taken for each statement, and put back only if that ends in good order.
    held: Option<Session>,
}

impl Worker {
    async fn run<W: Work>(&mut self, what: &W, inputs: &[W::Input]) -> Result<Vec<Result<W::Output>>> {
        let mut session = self.session().await?;
        let results = within(SILENCE_TIMEOUT, what.run(&mut session.connection, inputs)).await?;
        session.note(results.iter().all(Result::is_ok));
        self.held = Some(session);
        Ok(results)
    }

    async fn check(&mut self) -> Result<()> {
        if let Some(session) = &mut self.held {
            session.note(false);
        }
        self.held = Some(self.session().await?);
        Ok(())
    }

    async fn session(&mut self) -> Result<Session> {
        if let Some(mut held) = self.held.take().filter(|held| !held.is_old())
            && held.check_if_rested().await.is_ok()
        {
            return Ok(held);
        }
        within(ACQUIRE_TIMEOUT, self.connector.open(Purpose::Lane)).await
    }
}

#[cfg(test)]
mod tests {
    use planshift_postgres::Cluster;
    use sqlx::Executor;

    use super::*;
    use crate::store::{connection::Access, pool::Pool};

    const SHOW: &str = "SELECT current_setting($1)";

    /// Reads settings of the lane's connection.
    struct Settings;

    impl Work for Settings {
        type Input = &'static str;
        type Output = String;

        async fn run(&self, connection: &mut PgConnection, names: &[&'static str]) -> Result<Vec<Result<String>>> {
            assert_ne!(names, ["panic"]);
            Ok(vec![Ok(sqlx::query_scalar(SHOW).bind(names[0]).fetch_one(connection).await?)])
        }
    }

    #[tokio::test]
    async fn a_lane_outlives_a_panic_and_alone_has_its_planner_settings() {
        let folder = tempfile::tempdir().unwrap();
        let cluster = Cluster::start(folder.path()).unwrap();
        let connector = Arc::new(Connector::new(&cluster.url(), Access::ReadWrite).unwrap());
        let lanes = [Lane::start(Settings, &connector), Lane::start_on_own_thread(Settings, &connector).unwrap()];
        assert!(lanes[0].check().await.unwrap_err().to_string().contains("its tables are missing"));
        connector.first_connection().await.unwrap().execute("CREATE TABLE subscriptions ()").await.unwrap();

        let mut pooled = Pool::new(&connector, 1).unwrap().acquire().await.unwrap();
        for lane in lanes {
            assert!(matches!(lane.submit("panic").await, Err(StoreError::Unexpected(_))));
            lane.check().await.unwrap();
            for name in ["enable_seqscan", "enable_hashjoin", "enable_mergejoin"] {
                let pooled: String = sqlx::query_scalar(SHOW).bind(name).fetch_one(&mut *pooled).await.unwrap();
                assert_eq!([lane.submit(name).await.unwrap(), pooled], ["off", "on"]);
            }
        }
    }
}
