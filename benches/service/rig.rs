//! One private PostgreSQL, and services on it as a user runs them: with keys, the access log and the background jobs.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
    time::Duration,
};

use planshift::internal::Cluster;
use reqwest::Method;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::load::Measured;

pub const KEY: &str = "key-of-the-benchmark";
pub const TERMS: &str = r#""billing_cadence":"RECURRING","billing_cycle":"anniversary","billing_period":"MONTHLY","proration_behavior":"create_prorations""#;
/// As many changes as can wait at once.
pub const WAITING: usize = 12;
pub const BINARY: &str = env!("CARGO_BIN_EXE_planshift");

pub struct Rig {
    cluster: Cluster,
    folder: TempDir,
}

fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8_lossy(&output.stdout).trim().into()
}

/// The value after `name:` in one of Linux's status files.
fn linux_fact(path: impl AsRef<Path>, name: &str) -> Option<String> {
    let text = std::fs::read_to_string(path).ok()?;
    Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim().into())
}

/// Ticks of CPU time since boot: those that a hypervisor gave to other guests, and all of them.
pub fn stolen_and_total_ticks() -> Option<(u64, u64)> {
    let stat = std::fs::read_to_string("/proc/stat").ok()?;
    let ticks: Vec<u64> =
        stat.lines().next()?.split_whitespace().skip(1).take(8).filter_map(|it| it.parse().ok()).collect();
    Some((*ticks.get(7)?, ticks.iter().sum()))
}

impl Rig {
    pub fn start() -> Self {
        let folder = TempDir::new().unwrap();
        Self { cluster: Cluster::start(&folder.path().join("data")).unwrap_or_else(|error| panic!("{error}")), folder }
    }

    fn program(&self, name: &str) -> Command {
        Command::new(self.cluster.programs().join(name))
    }

    pub fn sql(&self, database: &str, statement: &str) -> String {
        output(self.program("psql").args(["-XAt", "-c", statement, &self.cluster.url_of(database)]))
    }

    pub fn describe(&self) -> String {
        let settings = ["server_version", "fsync", "synchronous_commit", "shared_buffers"];
        let settings = settings.map(|name| format!("{name} {}", self.sql("postgres", &format!("SHOW {name}"))));
        let (cores, cpu) = (std::thread::available_parallelism().unwrap(), linux_fact("/proc/cpuinfo", "model name"));
        format!("{cores} cores, {}; PostgreSQL: {}", cpu.unwrap_or_default(), settings.join(", "))
    }

    /// Leaves no vacuum or checkpoint of the set-up to run during a measurement.
    pub fn settle(&self, database: &str) {
        self.sql(database, "VACUUM ANALYZE");
        self.sql(database, "CHECKPOINT");
    }

    pub fn prepare_pgbench(&self) {
        self.sql("postgres", "CREATE DATABASE pgbench");
        output(self.program("pgbench").args(["--initialize", "--scale=16", &self.cluster.url_of("pgbench")]));
    }

    pub fn pgbench(&self, script: &str, connections: usize, time: Duration) -> Measured {
        let logs = TempDir::new().unwrap();
        let mut command = self.program("pgbench");
        command.args(["--protocol=prepared", "--jobs=2", "--log", "--sampling-rate=0.02", "--builtin", script]);
        command.args([
            format!("--client={connections}"),
            format!("--time={}", time.as_secs()),
            self.cluster.url_of("pgbench"),
        ]);
        let report = output(command.current_dir(&logs));
        let per_second =
            report.lines().find_map(|line| line.strip_prefix("tps = ")?.split(' ').next()?.parse().ok()).unwrap();
        let logs: String =
            logs.path().read_dir().unwrap().map(|log| std::fs::read_to_string(log.unwrap().path()).unwrap()).collect();
        Measured::new(
            per_second,
            logs.lines().map(|line| Duration::from_micros(line.split(' ').nth(2).unwrap().parse().unwrap())).collect(),
        )
    }

    pub fn verify(&self, database: &str) -> String {
        output(Command::new(BINARY).args(["verify", "--database-url", &self.cluster.url_of(database)]))
    }

    pub async fn service(&self, database: &str) -> Service {
        self.service_of(&[BINARY], database).await
    }

    /// A service on a new database, with three plans. `command` is a binary and its flags.
    pub async fn service_of(&self, command: &[&str], database: &str) -> Service {
        self.sql("postgres", &format!("CREATE DATABASE {database}"));
        let service = Service::start(self, command, self.cluster.url_of(database));
        for (grade, id) in (1..).zip(["basic", "pro", "max"]) {
            let price = |currency, period, amount| json!({"currency": currency, "billing_period": period, "amount": amount * grade});
            let prices = [price("USD", "MONTHLY", 19), price("EUR", "MONTHLY", 17), price("USD", "ANNUAL", 190)];
            service
                .call(
                    "/plans",
                    Some(
                        json!({"id": id, "name": id, "catalog_group": "core", "grade": grade, "prices": prices})
                            .to_string(),
                    ),
                )
                .await;
        }
        service
    }
}

pub struct Service {
    pub address: String,
    database_url: String,
    child: Child,
    http: reqwest::Client,
}

impl Service {
    fn start(rig: &Rig, words: &[&str], database_url: String) -> Self {
        let mut command = Command::new(words[0]);
        command
            .args(&words[1..])
            .args(["--listen", "127.0.0.1:0", "--database-url", &database_url])
            .env("PLANSHIFT_API_KEYS", format!("bench:admin:{KEY}"));
        // The developer's own receiver must not get the benchmark's events.
        command.env_remove("PLANSHIFT_WEBHOOK_URL").env_remove("PLANSHIFT_WEBHOOK_SECRET");
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(File::create(rig.folder.path().join("service.log")).unwrap())
            .spawn()
            .unwrap();
        let greeting =
            BufReader::new(child.stdout.take().unwrap()).lines().next().expect("the service starts").unwrap();
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap();
        Self { address: greeting.rsplit('/').next().unwrap().into(), database_url, child, http }
    }

    /// Stops it, and starts this checkout's binary on its database.
    pub fn restart(self, rig: &Rig) -> Self {
        let database_url = self.database_url.clone();
        drop(self);
        Self::start(rig, &[BINARY], database_url)
    }

    pub fn peak_memory(&self) -> String {
        let peak = linux_fact(format!("/proc/{}/status", self.child.id()), "VmHWM");
        let kibibytes = peak.and_then(|peak| peak.trim_end_matches(" kB").parse::<u64>().ok());
        kibibytes.map_or("not measured outside Linux".into(), |size| format!("{} MB", size * 1024 / 1_000_000))
    }

    async fn send(&self, method: Method, path: &str, body: String) -> String {
        let request = self.http.request(method, format!("http://{}{path}", self.address)).body(body);
        let media_type = if path.ends_with("import") { "text/csv" } else { "application/json" };
        let response = request.header("x-api-key", KEY).header("content-type", media_type).send().await.unwrap();
        let (status, text) = (response.status(), response.text().await.unwrap());
        assert!(status.is_success(), "{path}: {text}");
        text
    }

    pub async fn call(&self, path: &str, body: Option<String>) -> Value {
        let method = if body.is_some() { Method::POST } else { Method::GET };
        serde_json::from_str(&self.send(method, path, body.unwrap_or_default()).await).unwrap()
    }

    /// Moves the test clock, and waits for the bills that fall due.
    pub async fn bill_until(&self, now: &str) {
        self.send(Method::PUT, "/test-clock", json!({"now": now}).to_string()).await;
        let mut polls = tokio::time::interval(Duration::from_millis(250));
        for _ in 0..2400 {
            polls.tick().await;
            if self.send(Method::GET, "/metrics", String::new()).await.contains("planshift_bill_lag_seconds 0\n") {
                return;
            }
        }
        panic!("the bills due by {now} were not issued");
    }

    /// Subscriptions of mixed age, size, currency and zone.
    pub async fn import(&self, count: u64) {
        self.import_over(count, 28, &["USD,UTC", "USD,America/New_York", "EUR,Europe/Berlin"]).await;
    }

    /// The same, with billing days from 1 to `days`, in these currencies and zones.
    pub async fn import_over(&self, count: u64, days: u64, places: &[&str]) {
        let rows = (0..count).map(|n| {
            let (seats, place) = (n % 40 + 1, places[n as usize % places.len()]);
            let start = format!("20{}-{:02}-{:02}", 15 + n % 10, n % 12 + 1, n % days + 1);
            format!("s{n:07},c{n},basic,MONTHLY,{seats},{start},{place}\n")
        });
        let file = format!(
            "id,customer_id,plan_id,billing_period,quantity,start_date,currency,timezone\n{}",
            rows.collect::<String>()
        );
        assert_eq!(self.call("/subscriptions/import", Some(file)).await["created"], count);
    }

    /// The three plans have 6 prices in USD, and this brings them to 20.
    pub async fn offer_twenty_prices(&self) {
        for grade in 4..=10 {
            let price = |period, amount| json!({"currency": "USD", "billing_period": period, "amount": amount * grade});
            let prices = [price("MONTHLY", 19), price("ANNUAL", 190)];
            let plan =
                json!({"name": format!("Plan {grade}"), "catalog_group": "core", "grade": grade, "prices": prices});
            self.call("/plans", Some(plan.to_string())).await;
        }
        assert_eq!(self.call("/subscriptions/s0000000/options", None).await["data"].as_array().unwrap().len(), 20);
    }

    /// Changes of seats, one a year from 2100 on. `timing` is the field of the order that takes the date.
    pub async fn schedule(&self, id: &str, timing: &str) {
        for n in 0..WAITING {
            let actions = [json!({"type": "change", "quantity": 50 + n})];
            let order = json!({"actions": actions, timing: format!("{}-01-15", 2100 + n)});
            self.call(&format!("/subscriptions/{id}/orders"), Some(order.to_string())).await;
        }
    }

    async fn batch_when(&self, path: &str, status: &str) -> Value {
        let mut polls = tokio::time::interval(Duration::from_millis(20));
        for _ in 0..30_000 {
            polls.tick().await;
            let batch = self.call(path, None).await;
            if batch["status"] == status {
                return batch;
            }
        }
        panic!("{path} never became {status}");
    }

    /// Returns the batch's path.
    pub async fn price_batch(&self, count: u64) -> String {
        self.price_batch_of(json!({"plan_id": "basic"}), count).await
    }

    pub async fn price_batch_of(&self, filter: Value, count: u64) -> String {
        let request = format!(r#"{{"filter":{filter},"change":{{"target_plan_id":"pro",{TERMS}}}}}"#);
        let path = format!("/batches/{}", self.call("/batches", Some(request)).await["id"].as_str().unwrap());
        assert_eq!(self.batch_when(&path, "ready").await["priced"], count);
        path
    }

    pub async fn commit_batch(&self, path: &str, count: u64) {
        self.call(&format!("{path}/commit"), Some(String::new())).await;
        assert_eq!(self.batch_when(path, "done").await["committed"], count);
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
