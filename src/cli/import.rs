//! `planshift import`.

use std::{
    fs::File,
    io::IsTerminal,
    path::{Path, PathBuf},
};

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};

use super::{database::DatabaseArgs, log::say};
use crate::{
    service::{Call, Clock, Error, Service},
    sheet::{DateOrder, DecimalMark, Encoding, MAX_BYTES, Mapping, Units},
    store::Access,
    wire::import::{ImportOptions, ImportResult, PlanImportResult, Reading},
};

#[derive(clap::Args)]
pub(super) struct ImportArgs {
    /// A CSV, .xlsx or JSON file, such as an export from Stripe, Recurly or WooCommerce; - for standard input
    file: PathBuf,
    /// The file is a catalog, with a row for each price
    #[arg(long)]
    plans: bool,
    /// Only check the file
    #[arg(long)]
    dry_run: bool,
    /// Names a column's field; with none, drops the column. May be repeated
    #[arg(long, value_name = "HEADER:FIELD")]
    map: Vec<Mapping>,
    /// minor, if amounts are in cents or the like
    #[arg(long, value_name = "UNITS")]
    amounts: Option<Units>,
    /// Settles dates such as 03/04/2025: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// Settles numbers such as 1,234: point or comma
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// The file's code page, which is otherwise guessed
    #[arg(long)]
    encoding: Option<Encoding>,
    /// Print the answer as the API gives it
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    database: DatabaseArgs,
}

/// The import reads its file more than once, so a pipe is copied first.
fn rereadable(path: &Path) -> std::io::Result<File> {
    let source = File::open(if path == "-" { Path::new("/dev/stdin") } else { path })?;
    if source.metadata()?.is_file() {
        return Ok(source);
    }
    let mut copy = tempfile::tempfile()?;
    std::io::copy(&mut std::io::Read::take(source, MAX_BYTES + 1), &mut copy)?;
    Ok(copy)
}

pub(super) fn import(args: ImportArgs) -> anyhow::Result<()> {
    let ImportArgs { file, plans, dry_run, map, amounts, date_order, decimal_mark, encoding, json, database } = args;
    let file = rereadable(&file).with_context(|| format!("cannot read {}", file.display()))?;
    let options = ImportOptions { dry_run, date_order, decimal_mark, encoding, amounts, map };
    let bar = ProgressBar::no_length()
        .with_style(ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} rows, {eta} left")?);
    let progress = |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    };
    let failed = |error| {
        bar.finish_and_clear();
        explained(error)
    };
    database.with_store(Access::ReadWrite, async |store| {
        let (service, call) = (Service::new(store, Clock::System).await?, Call::local());
        if plans {
            let result = service.import_plans(&call, file, &options).await.map_err(failed)?.commit(None).await?;
            if json { say(&serde_json::to_string_pretty(&result)?) } else { print_plans(&result, dry_run) }
        } else {
            let result = service.import(&call, file, &options, progress).await.map_err(failed)?.commit(None).await?;
            bar.finish_and_clear();
            if json { say(&serde_json::to_string_pretty(&result)?) } else { print_subscriptions(&result, dry_run) }
        }
        Ok(())
    })
}

/// Messages name options as the API spells them.
fn as_flags(text: &str) -> String {
    let flags = [
        ("date_order", "--date-order"),
        ("decimal_mark", "--decimal-mark"),
        ("encoding option", "--encoding option"),
        ("map option", "--map option"),
        ("amounts=minor", "--amounts minor"),
    ];
    flags.iter().fold(text.to_owned(), |text, (option, flag)| text.replace(option, flag))
}

fn remark(line: u64, column: Option<&str>, detail: &str) {
    let column = column.map(|column| format!(", column {}", column.escape_debug())).unwrap_or_default();
    eprintln!("line {line}{column}: {}", as_flags(detail));
}

fn explained(mut error: Error) -> Error {
    for fault in &error.faults {
        remark(fault.line.unwrap_or_default(), fault.column.as_deref(), &fault.detail);
    }
    error.detail = as_flags(&error.detail);
    error
}

/// Standard output has only the counts. A script's dry run of a plain file has nothing else to be told.
fn print_reading(reading: &Reading, dry_run: bool, rows: impl Iterator<Item = String>) {
    let is_plain = !reading.layout.is_vendors() && reading.guessed.is_empty() && reading.warnings.is_empty();
    if dry_run && (!is_plain || std::io::stderr().is_terminal()) {
        eprintln!("layout: {}", reading.layout);
        rows.for_each(|row| eprintln!("{row}"));
        reading.recurring_totals.iter().for_each(|(currency, total)| eprintln!("in a month: {total} {currency}"));
    }
    let dropped = reading.columns.iter().filter(|column| column.field.is_none());
    let dropped: Vec<_> = dropped.map(|column| column.header.escape_debug().to_string()).collect();
    if !dropped.is_empty() {
        eprintln!("dropped: {}", dropped.join(", "));
    }
    for guess in &reading.guessed {
        eprintln!("guessed {} {}: {}", guess.subject, guess.value.escape_debug(), as_flags(&guess.detail));
    }
    reading.warnings.iter().for_each(|warning| remark(warning.line, warning.column.as_deref(), &warning.detail));
}

fn counts(dry_run: bool, created: u64, others: String, skipped: u64) -> String {
    let skipped = if skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
    format!("{created} {}created, {others}{skipped}", if dry_run { "would be " } else { "" })
}

fn print_subscriptions(result: &ImportResult, dry_run: bool) {
    let rows = result.rows.iter().map(|row| {
        let next = match (row.next_billing_date.zip(row.next_billing_amount), row.ends_on) {
            (Some((date, amount)), _) => format!("next bill {amount} on {date}"),
            (None, Some(end)) => format!("ends on {end}"),
            (None, None) => "no next bill".into(),
        };
        let (seats, interval) = (row.quantity.get(), format!("{} × {}", row.billing_period_count, row.billing_period));
        let price = format!("{seats} × {} {} for {interval}", row.unit_amount, row.currency);
        format!("line {}: {} is {} on {}, {price}; {next}", row.line, row.id, row.status, row.plan_id)
    });
    print_reading(&result.reading, dry_run, rows);
    say(&counts(dry_run, result.created, format!("{} unchanged", result.unchanged), result.skipped));
}

fn print_plans(result: &PlanImportResult, dry_run: bool) {
    let rows = result.rows.iter().map(|row| {
        let price =
            format!("{} {} for {} × {}", row.amount, row.currency, row.billing_period_count, row.billing_period);
        format!("line {}: {} at {price}; {}", row.line, row.plan_id, row.outcome)
    });
    print_reading(&result.reading, dry_run, rows);
    let others = format!("{} updated, {} unchanged", result.updated, result.unchanged);
    say(&counts(dry_run, result.created, others, result.skipped));
}
