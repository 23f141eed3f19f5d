//! Lets concurrent requests share round trips.
//!
//! A lane has one connection, which takes whatever is queued and runs it as one statement. No timer waits for
//! company, and nothing is cached: every request is answered by a statement that began after it arrived.

use std::{
    io, iter, thread,
    time::{Duration, Instant},
};

use sqlx::{ConnectOptions, Connection, Executor, PgConnection, postgres::PgConnectOptions};
use tokio::{
    runtime,
    sync::{mpsc, oneshot},
    task::yield_now,
    time::timeout,
};

use super::{ACQUIRE_TIMEOUT, Result, StoreError, configure};

const QUEUE_LENGTH: usize = 4096;
const MOST_PER_STATEMENT: usize = 128;
const TURNS_GIVEN: usize = 3;
/// A little over the server's statement timeout: this one is for a server that says nothing at all.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection that has rested this long is pinged first, so that a restart of the database costs no request.
const TRUSTED_FOR: Duration = Duration::from_millis(100);

pub(super) trait Work: 'static {
    type Input: Send + Sync;
    type Output: Send;

    /// One result for each input, in order. An outer error fails them all and discards the connection.
    fn run(
        connection: &mut PgConnection,
        inputs: &[Self::Input],
    ) -> impl Future<Output = Result<Vec<Result<Self::Output>>>> + Send;
}

type Job<W> = (<W as Work>::Input, oneshot::Sender<Result<<W as Work>::Output>>);

pub(super) struct Lane<W: Work>(mpsc::Sender<Job<W>>);

impl<W: Work> Clone for Lane<W> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<W: Work> Lane<W> {
    pub fn start(options: &PgConnectOptions) -> Self {
        let (sender, receiver) = mpsc::channel(QUEUE_LENGTH);
        tokio::spawn(work::<W>(options.clone(), receiver));
        Self(sender)
    }

    /// For a lane that limits throughput: its connection would otherwise stand idle while handlers hold the workers.
    /// The thread ends when the last clone of the lane is dropped.
    pub fn start_on_own_thread(options: &PgConnectOptions) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel(QUEUE_LENGTH);
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let working = work::<W>(options.clone(), receiver);
        thread::Builder::new().name("lane".into()).spawn(move || runtime.block_on(working))?;
        Ok(Self(sender))
    }

    pub async fn submit(&self, input: W::Input) -> Result<W::Output> {
        let (reply, answer) = oneshot::channel();
        self.0.send((input, reply)).await.map_err(|_| unavailable("the service is stopping"))?;
        answer.await.map_err(|_| unavailable("the statement was abandoned"))?
    }
}

fn unavailable(why: &str) -> StoreError {
    StoreError::Unavailable(why.into())
}

async fn work<W: Work>(options: PgConnectOptions, mut queue: mpsc::Receiver<Job<W>>) {
    let mut held: Option<(PgConnection, Instant)> = None;
    let mut jobs = Vec::new();
    while queue.recv_many(&mut jobs, MOST_PER_STATEMENT).await > 0 {
        // A statement costs far more than a row, so let requests that are ready to run join this one.
        for _ in 0..TURNS_GIVEN {
            yield_now().await;
        }
        let room = MOST_PER_STATEMENT - jobs.len();
        jobs.extend(iter::from_fn(|| queue.try_recv().ok()).take(room));
        // A caller that has gone is not written for.
        let (inputs, replies): (Vec<_>, Vec<_>) = jobs.drain(..).filter(|(_, reply)| !reply.is_closed()).unzip();
        if inputs.is_empty() {
            continue;
        }
        let running = async {
            let mut connection = timeout(ACQUIRE_TIMEOUT, connect(&options, held.take())).await.ok()?;
            let results = match &mut connection {
                Ok(connection) => timeout(SILENCE_TIMEOUT, W::run(connection, &inputs)).await.ok()?,
                Err(error) => Err(error.clone()),
            };
            held = connection.ok().filter(|_| results.is_ok()).map(|connection| (connection, Instant::now()));
            Some(results)
        };
        match running.await.unwrap_or_else(|| Err(unavailable("it did not answer in time"))) {
            Ok(results) => replies.into_iter().zip(results).for_each(|(reply, result)| drop(reply.send(result))),
            Err(error) => replies.into_iter().for_each(|reply| drop(reply.send(Err(error.clone())))),
        }
    }
}

async fn connect(options: &PgConnectOptions, held: Option<(PgConnection, Instant)>) -> Result<PgConnection> {
    if let Some((mut connection, last_used)) = held
        && (last_used.elapsed() < TRUSTED_FOR || connection.ping().await.is_ok())
    {
        return Ok(connection);
    }
    let mut connection = options.connect().await?;
    configure(&mut connection).await?;
    // Planning a lane's statement costs more than running it. Plan it once.
    connection.execute("SET plan_cache_mode = force_generic_plan").await?;
    Ok(connection)
}
