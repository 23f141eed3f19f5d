//! `planshift serve`: settings, start-up and shutdown.

use std::{
    net::{SocketAddr, ToSocketAddrs},
    num::NonZeroU32,
    time::Duration,
};

use anyhow::{Context, bail, ensure};
use clap::builder::FalseyValueParser;
use tokio::signal::unix::{SignalKind, signal};

use super::{database::DatabaseArgs, log::say};
use crate::{
    http::{self, Access, ApiKeys, App, Threads},
    jobs::{Jobs, Webhooks},
    model::EventTypes,
    service::{Call, Clock, DEMO_SUBSCRIPTION, Service},
};

#[derive(clap::Args)]
#[command(after_help = "Secrets come from the environment only:
  PLANSHIFT_API_KEYS        name:role:secret,... with roles admin and viewer. Unset: open, on loopback only
  PLANSHIFT_WEBHOOK_URL     where events are delivered
  PLANSHIFT_WEBHOOK_SECRET  whsec_ and base64, to sign them; several, separated by commas, all sign")]
pub(super) struct ServeArgs {
    /// Address to listen on
    #[arg(long, env = "PLANSHIFT_LISTEN", default_value = "127.0.0.1:8080", value_name = "ADDRESS", value_parser = address)]
    listen: SocketAddr,
    #[command(flatten)]
    database: DatabaseArgs,
    /// Threads that serve requests, each with a database connection of its own. Unset: one for each core, up to 4
    #[arg(long, env = "PLANSHIFT_HTTP_THREADS", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=64))]
    http_threads: Option<u16>,
    /// Add a few plans and subscriptions, once
    #[arg(long, env = "PLANSHIFT_DEMO", value_parser = FalseyValueParser::new())]
    demo: bool,
    /// Enable PUT /test-clock, which freezes this process's clock. Never in production
    #[arg(long)]
    test_clock: bool,
    /// Web origins that may call from a browser, separated by commas
    #[arg(long, env = "PLANSHIFT_CORS_ORIGINS", value_delimiter = ',', value_name = "ORIGINS")]
    cors_origins: Vec<String>,
    /// Requests a minute that customer tokens may make for one subscription, on each replica
    #[arg(long, env = "PLANSHIFT_CUSTOMER_RATE", default_value = "120", value_name = "N")]
    customer_rate: NonZeroU32,
    /// Seconds that a client may take over its headers or body, or stay idle
    #[arg(long, env = "PLANSHIFT_CLIENT_TIMEOUT", default_value = "30", value_name = "SECONDS", value_parser = timeout)]
    client_timeout: Duration,
    /// Event types to deliver, separated by commas, or *. Unset: change.scheduled, .applied, .cancelled and .reverted
    #[arg(long, env = "PLANSHIFT_WEBHOOK_EVENTS", value_name = "TYPES")]
    webhook_events: Option<EventTypes>,
    /// Seconds to wait for a webhook receiver
    #[arg(long, env = "PLANSHIFT_WEBHOOK_TIMEOUT", default_value = "15", value_name = "SECONDS", value_parser = timeout)]
    webhook_timeout: Duration,
    /// Seconds to wait after each failed webhook attempt, separated by commas
    #[arg(long, env = "PLANSHIFT_WEBHOOK_DELAYS", value_delimiter = ',', value_name = "SECONDS", value_parser = seconds,
        default_value = "1,5,30,120,600,1800,7200,18000,36000,36000")]
    webhook_delays: Vec<Duration>,
}

fn address(text: &str) -> anyhow::Result<SocketAddr> {
    text.to_socket_addrs()
        .ok()
        .and_then(|mut found| found.next())
        .context("give a host and a port, such as 127.0.0.1:8080")
}

fn seconds(text: &str) -> anyhow::Result<Duration> {
    Ok(Duration::from_secs(text.trim().parse::<u32>()?.into()))
}

fn timeout(text: &str) -> anyhow::Result<Duration> {
    Some(seconds(text)?).filter(|timeout| !timeout.is_zero()).context("give at least 1")
}

fn secret(name: &str) -> anyhow::Result<Option<String>> {
    match std::env::var(name) {
        Err(std::env::VarError::NotUnicode(_)) => bail!("{name} is not valid text"),
        value => Ok(value.ok().filter(|value| !value.is_empty())),
    }
}

pub(super) fn serve(args: ServeArgs) -> anyhow::Result<()> {
    // Settings come first, so that a mistake in them is reported before PostgreSQL is started.
    let keys: ApiKeys = secret("PLANSHIFT_API_KEYS")?.unwrap_or_default().parse()?;
    let is_open = keys.is_empty();
    ensure!(
        !is_open || args.listen.ip().is_loopback(),
        "{} is not a loopback address, so the service needs keys: set PLANSHIFT_API_KEYS=name:admin:secret",
        args.listen
    );
    let access = Access::new(keys, &args.cors_origins, args.customer_rate)?;
    let webhooks = match (secret("PLANSHIFT_WEBHOOK_URL")?, secret("PLANSHIFT_WEBHOOK_SECRET")?) {
        (Some(url), Some(secret)) => Some(Webhooks::new(
            &url,
            &secret,
            args.webhook_events.unwrap_or_default(),
            args.webhook_timeout,
            args.webhook_delays,
        )?),
        (None, None) => None,
        _ => bail!("set both PLANSHIFT_WEBHOOK_URL and PLANSHIFT_WEBHOOK_SECRET, or neither"),
    };

    args.database.with_own_store(async |store| {
        let service = Service::new(store, if args.test_clock { Clock::test() } else { Clock::System }).await?;
        if args.demo {
            service.add_demo_data().await?;
        }
        let listener = tokio::net::TcpListener::bind(args.listen).await;
        let listener = listener
            .with_context(|| format!("cannot listen on {}; choose another address with --listen", args.listen))?;
        let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
        let shutdown = async {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
        };
        // They outlive the jobs, which may be using a connection that a request opened.
        let threads = Threads::start(args.http_threads).context("cannot start the HTTP threads")?;
        let jobs = Jobs::start(service.clone(), webhooks);
        let app = App {
            service,
            access,
            client_timeout: args.client_timeout,
            metrics: http::start_metrics()?,
            spec: http::openapi_json().into(),
        };
        greet(&app.service, listener.local_addr()?, is_open, args.demo).await;
        http::serve(listener, app, &threads, shutdown).await;
        jobs.stop().await;
        Ok(())
    })
}

async fn greet(service: &Service, address: SocketAddr, is_open: bool, demo: bool) {
    let url = format!("http://{address}");
    let key = if is_open { "" } else { r#" -H "Authorization: Bearer $PLANSHIFT_KEY""# };
    let mut example = format!("curl -s{key} {url}/plans");
    // The demo's subscription may have been changed since it was made, and the line must still work.
    if demo
        && let Ok(id) = DEMO_SUBSCRIPTION.parse()
        && let Ok(stored) = service.subscription(&Call::local().caller, &id).await
    {
        let current = stored.subscription.settled(service.clock.now());
        let target = if &*current.state.base().plan.id == "pro" { "business" } else { "pro" };
        let replace = if current.pending().is_some() { r#","replace_pending":true"# } else { "" };
        let terms = r#""billing_cadence":"RECURRING","billing_cycle":"anniversary","billing_period":"MONTHLY","proration_behavior":"create_prorations""#;
        if stored.subscription.standing(current.now).state.ended_at.is_none() {
            example = format!(
                r#"curl -s{key} {url}/subscriptions/{id}/change/preview -H 'Content-Type: application/json' -d '{{"target_plan_id":"{target}",{terms}{replace}}}'"#
            );
        }
    }
    say(&format!(
        "planshift is listening on {url}\n  Console:  {url}/console\n  API docs: {url}/docs\nTry:\n  {example}"
    ));
}
