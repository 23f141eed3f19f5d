//! A closed-loop load over keep-alive connections. It shares the cores with what it measures, as pgbench does, so it
//! speaks just enough HTTP.

use std::{
    fmt,
    ops::Range,
    sync::atomic::{AtomicU64, Ordering},
    time::{Duration, Instant},
};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::rig::{KEY, Service, TERMS};

#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    Preview,
    Commit,
    KeyedCommit,
    /// A commit that adds seats and keeps the plan.
    Seats,
    Options,
}

#[derive(Clone, Copy)]
pub struct Measured {
    pub per_second: f64,
    pub p50_ms: f64,
    pub p99_ms: f64,
}

impl Measured {
    pub fn new(per_second: f64, mut latencies: Vec<Duration>) -> Self {
        latencies.sort_unstable();
        let percentile = |percent: usize| latencies[latencies.len() * percent / 100].as_secs_f64() * 1e3;
        Self { per_second, p50_ms: percentile(50), p99_ms: percentile(99) }
    }
}

impl fmt::Display for Measured {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0} | {:.2} | {:.2}", self.per_second, self.p50_ms, self.p99_ms)
    }
}

pub struct Load<'a> {
    pub service: &'a Service,
    pub connections: usize,
    /// Each request picks one at random.
    pub subscriptions: Range<u64>,
}

impl Load<'_> {
    pub async fn run_for(&self, work: Work, time: Duration) -> Measured {
        self.measure(work, usize::MAX, time).await
    }

    pub async fn run(&self, work: Work, requests: usize) -> Measured {
        self.measure(work, requests / self.connections, Duration::from_secs(120)).await
    }

    async fn measure(&self, work: Work, requests: usize, time: Duration) -> Measured {
        let started = Instant::now();
        let connections = (0..self.connections).map(|_| {
            tokio::spawn(connection(
                self.service.address.clone(),
                work,
                self.subscriptions.clone(),
                requests,
                started + time,
            ))
        });
        let latencies = futures_util::future::try_join_all(connections).await.unwrap().concat();
        Measured::new(latencies.len() as f64 / started.elapsed().as_secs_f64(), latencies)
    }
}

async fn connection(
    address: String,
    work: Work,
    subscriptions: Range<u64>,
    requests: usize,
    deadline: Instant,
) -> Vec<Duration> {
    let mut stream = TcpStream::connect(&address).await.unwrap();
    stream.set_nodelay(true).unwrap();
    let status = if matches!(work, Work::Preview | Work::Options) { "HTTP/1.1 200" } else { "HTTP/1.1 201" };
    let (mut latencies, mut answer) = (Vec::new(), Vec::with_capacity(8192));
    while latencies.len() < requests && Instant::now() < deadline {
        let request = request(&address, work, rand::random_range(subscriptions.clone()));
        let started = Instant::now();
        stream.write_all(request.as_bytes()).await.unwrap();
        answer.clear();
        while !is_complete(&answer) {
            assert!(stream.read_buf(&mut answer).await.unwrap() > 0, "the service closed the connection");
        }
        latencies.push(started.elapsed());
        assert!(answer.starts_with(status.as_bytes()), "{}", String::from_utf8_lossy(&answer));
    }
    latencies
}

fn request(address: &str, work: Work, id: u64) -> String {
    static SENT: AtomicU64 = AtomicU64::new(0);
    // A count of its own stays short of wrapping round, so these seats only rise.
    static SEATS_SENT: AtomicU64 = AtomicU64::new(0);
    let sent = if work == Work::Seats { &SEATS_SENT } else { &SENT };
    // A fresh quantity makes each request a real change. Previews go to a plan that nothing is on.
    let number = sent.fetch_add(u64::from(work != Work::Preview), Ordering::Relaxed);
    let change = |plan: &str| {
        let quantity = number % 999_000 + 100;
        format!(r#"{{"target_plan_id":"{plan}","quantity":{quantity},"change_at":"immediate",{TERMS}}}"#)
    };
    let (method, route, body) = match work {
        Work::Options => ("GET", "options", String::new()),
        Work::Preview => ("POST", "change/preview", change("max")),
        Work::Seats => ("POST", "change", change("basic")),
        Work::Commit | Work::KeyedCommit => ("POST", "change", change(["basic", "pro"][number as usize % 2])),
    };
    let key = match work {
        Work::KeyedCommit => format!("idempotency-key: {:032x}\r\n", rand::random::<u128>()),
        _ => String::new(),
    };
    format!(
        "{method} /subscriptions/s{id:07}/{route} HTTP/1.1\r\nhost: {address}\r\nx-api-key: {KEY}\r\n{key}\
         content-type: application/json\r\ncontent-length: {}\r\n\r\n{body}",
        body.len()
    )
}

fn is_complete(answer: &[u8]) -> bool {
    let Some((head, body)) = str::from_utf8(answer).ok().and_then(|answer| answer.split_once("\r\n\r\n")) else {
        return false;
    };
    head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok()) == Some(body.len())
}
