//! JSON logs on standard error, and plain lines on standard output.

use std::{
    io::{BufWriter, Stderr, Write},
    sync::{LazyLock, Mutex},
    time::Duration,
};

use tracing_subscriber::{EnvFilter, fmt::MakeWriter};

/// A system call for each request's line would cost a twentieth of a preview, so lines wait here for a moment.
/// `tracing-appender` would wake a thread and write whenever its queue runs empty, which is many times as often.
static LINES: LazyLock<Mutex<BufWriter<Stderr>>> =
    LazyLock::new(|| Mutex::new(BufWriter::with_capacity(1 << 16, std::io::stderr())));
const FLUSH_EVERY: Duration = Duration::from_millis(50);

/// `RUST_LOG` overrides the level.
pub(super) fn start(level: &str) {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| level.into());
    let json = tracing_subscriber::fmt().json().flatten_event(true).with_target(false).log_internal_errors(false);
    json.with_env_filter(filter).with_writer(|| LINES.make_writer()).init();
    std::thread::spawn(|| {
        loop {
            std::thread::sleep(FLUSH_EVERY);
            flush();
        }
    });
}

pub(super) fn flush() {
    let _ = LINES.make_writer().flush();
}

/// `println!` panics when the reader has gone.
pub(super) fn say(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}
