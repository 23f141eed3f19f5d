//! The replicas, and a client that retries across them as the manual says to.

use std::{
    cell::{Cell, RefCell},
    path::{Path, PathBuf},
    process::Stdio,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use chrono::{DateTime, SecondsFormat, Utc};
use nix::sys::signal::Signal;
use reqwest::Method;
use serde_json::{Value, json};
use tokio::{
    io::{AsyncBufReadExt, BufReader},
    process::Child,
    sync::{Mutex, Notify},
    time::sleep,
};

use crate::{
    link::Link,
    process::{PATIENCE, command, log_file, signal, until},
};

pub struct Replica {
    pub link: Link,
    pub clock: Cell<DateTime<Utc>>,
    /// Set once it runs and has its clock.
    url: RefCell<Option<String>>,
    process: Mutex<Option<Child>>,
    stopped: Notify,
}

pub struct Fleet {
    pub binary: PathBuf,
    pub replicas: Vec<Replica>,
    /// Attempts that got a 503 or no answer.
    pub retries: Cell<usize>,
    /// The latest time that any clock has shown. A new skew can set a clock back.
    pub latest: Cell<DateTime<Utc>>,
    /// Each replica's environment.
    pub settings: RefCell<Vec<(&'static str, String)>>,
    folder: PathBuf,
    http: reqwest::Client,
    turn: Cell<usize>,
}

#[derive(Clone)]
pub struct Request {
    method: Method,
    pub path: String,
    pub key: Option<String>,
    media_type: &'static str,
    body: String,
    /// The replica to try first.
    pub replica: Option<usize>,
}

impl Request {
    pub fn get(path: impl Into<String>) -> Self {
        let (path, media_type) = (path.into(), "application/json");
        Self { method: Method::GET, path, key: None, media_type, body: String::new(), replica: None }
    }

    pub fn post(path: impl Into<String>, key: &str, body: Value) -> Self {
        Self { method: Method::POST, key: Some(key.into()), body: body.to_string(), ..Self::get(path) }
    }

    pub fn import(key: &str, file: String) -> Self {
        Self { media_type: "text/csv", body: file, ..Self::post("/subscriptions/import", key, Value::Null) }
    }
}

pub struct Answer {
    pub status: u16,
    pub text: String,
    /// An earlier attempt got no clear answer, and may still be on its way.
    pub retried: bool,
}

impl Answer {
    pub fn json(&self) -> Result<Value> {
        serde_json::from_str(&self.text).with_context(|| format!("not JSON: {}", self.text))
    }
}

impl Fleet {
    pub fn new(binary: &Path, folder: &Path, links: Vec<Link>, settings: Vec<(&'static str, String)>) -> Result<Self> {
        let replica = |link| Replica {
            link,
            clock: Cell::default(),
            url: RefCell::default(),
            process: Mutex::default(),
            stopped: Notify::new(),
        };
        Ok(Self {
            binary: binary.canonicalize()?,
            replicas: links.into_iter().map(replica).collect(),
            retries: Cell::default(),
            latest: Cell::default(),
            settings: settings.into(),
            folder: folder.into(),
            http: reqwest::Client::builder().no_proxy().tls_certs_only([]).build()?,
            turn: Cell::default(),
        })
    }

    /// Tries until it has reached the database.
    pub async fn start(&self, index: usize) -> Result<()> {
        let replica = &self.replicas[index];
        let url = until("a replica starts", async || {
            let mut serve = command(&self.binary);
            serve.args(["serve", "--test-clock", "--listen=127.0.0.1:0", "--http-threads=2", "--pool-size=6"]);
            serve.env("DATABASE_URL", &replica.link.url).env("RUST_LOG", "warn").envs(self.settings.borrow().clone());
            let log = log_file(&self.folder.join(format!("replica-{index}.log")))?;
            let mut process = serve.stdout(Stdio::piped()).stderr(log).spawn()?;
            let greeting = BufReader::new(process.stdout.as_mut().context("no output")?).lines().next_line().await?;
            *replica.process.lock().await = Some(process);
            Ok(greeting.and_then(|line| line.rsplit(' ').next().map(str::to_owned)))
        });
        let url = url.await?;
        let mut told = None;
        while told != Some(replica.clock.get()) {
            self.tell_time(&url, *told.insert(replica.clock.get())).await?;
        }
        replica.url.replace(Some(url));
        Ok(())
    }

    /// Starts the replica again whenever it has been stopped. Returns only with an error.
    pub async fn supervise(&self, index: usize) -> Result<()> {
        loop {
            self.replicas[index].stopped.notified().await;
            self.start(index).await?;
        }
    }

    pub async fn until_running(&self, index: usize) -> Result<()> {
        until("a replica runs", async || Ok(self.replicas[index].url.borrow().as_ref().map(drop))).await
    }

    pub async fn signal(&self, index: usize, which: Signal) -> Result<()> {
        signal(self.replicas[index].process.lock().await.as_ref().context("the replica is not running")?, which)
    }

    pub async fn stop(&self, index: usize, how: Signal) -> Result<()> {
        let Some(mut process) = self.replicas[index].process.lock().await.take() else { return Ok(()) };
        ensure!(process.try_wait()?.is_none(), "replica {index} had ended by itself");
        signal(&process, how)?;
        self.replicas[index].url.take();
        until("a replica ends", async || Ok(process.try_wait()?.map(drop))).await?;
        self.replicas[index].stopped.notify_one();
        Ok(())
    }

    pub async fn set_clock(&self, index: usize, now: DateTime<Utc>) -> Result<()> {
        self.replicas[index].clock.set(now);
        self.latest.set(self.latest.get().max(now));
        let Some(url) = self.replicas[index].url.borrow().clone() else { return Ok(()) };
        self.tell_time(&url, now).await
    }

    pub async fn set_clocks(&self, now: DateTime<Utc>) -> Result<()> {
        for index in 0..self.replicas.len() {
            self.set_clock(index, now).await?;
        }
        Ok(())
    }

    async fn tell_time(&self, url: &str, now: DateTime<Utc>) -> Result<()> {
        let body = json!({"now": stamp(now)}).to_string();
        let request = Request { method: Method::PUT, body, ..Request::get("/test-clock") };
        until("a clock is set", async || Ok(self.attempt(url, &request).await.filter(|it| it.0 == 200).map(drop))).await
    }

    /// `None` when it is worth sending again.
    async fn attempt(&self, url: &str, request: &Request) -> Option<(u16, String)> {
        let mut sending = self.http.request(request.method.clone(), format!("{url}{}", request.path));
        if let Some(key) = &request.key {
            sending = sending.header("idempotency-key", key);
        }
        let response =
            sending.header("content-type", request.media_type).body(request.body.clone()).send().await.ok()?;
        let status = Some(response.status().as_u16()).filter(|status| *status != 503)?;
        Some((status, response.text().await.ok()?))
    }

    /// Sends it to one replica after another until it is answered.
    pub async fn send(&self, request: &Request) -> Result<Answer> {
        let (began, mut retried) = (Instant::now(), false);
        let first = request.replica.unwrap_or_else(|| self.turn.replace(self.turn.get() + 1));
        let mut replicas = self.replicas.iter().cycle().skip(first % self.replicas.len());
        while began.elapsed() < PATIENCE {
            let running = replicas.by_ref().take(self.replicas.len()).find_map(|replica| replica.url.borrow().clone());
            if let Some(url) = running {
                if let Some((status, text)) = self.attempt(&url, request).await {
                    return Ok(Answer { status, text, retried });
                }
                self.retries.update(|retries| retries + 1);
                retried = true;
            }
            sleep(Duration::from_millis(20).max(began.elapsed() / 4).min(Duration::from_millis(200))).await;
        }
        anyhow::bail!("no replica answered {}", request.path)
    }

    /// For a request that must succeed.
    pub async fn expect(&self, request: &Request) -> Result<Value> {
        let answer = self.send(request).await?;
        ensure!(answer.status < 300, "{} answered {}", request.path, answer.text);
        answer.json()
    }

    /// Reads a list from `cursor` to its present end, and leaves there the last cursor that it gave.
    pub async fn read_on(&self, path: &str, cursor: &mut String, mut take: impl FnMut(Value)) -> Result<()> {
        loop {
            let mut page = self.expect(&Request::get(format!("{path}&cursor={cursor}"))).await?;
            page["data"].as_array_mut().context("not a page")?.drain(..).for_each(&mut take);
            let Some(next) = page["next_cursor"].as_str() else { return Ok(()) };
            *cursor = next.into();
        }
    }

    pub async fn all(&self, path: &str) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        self.read_on(path, &mut String::new(), |item| items.push(item)).await?;
        Ok(items)
    }

    /// The greatest of the lags that the metrics report, in seconds. Infinite while one is unknown.
    pub async fn lag(&self) -> Result<f64> {
        let metrics = self.send(&Request::get("/metrics")).await?.text;
        let gauges = metrics.lines().filter_map(|line| line.split_once(' '));
        let lags = gauges.filter(|(name, _)| name.ends_with("_lag_seconds")).map(|(_, lag)| lag.parse::<f64>());
        Ok(lags.map(|lag| lag.ok().filter(|lag| !lag.is_nan()).unwrap_or(f64::INFINITY)).fold(0.0, f64::max))
    }
}

pub fn stamp(instant: DateTime<Utc>) -> String {
    instant.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// A field that is text, or nothing.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
