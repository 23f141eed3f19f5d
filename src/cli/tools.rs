//! `planshift import` and `planshift verify`.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::{database::DatabaseArgs, log::say};
use crate::{
    service::{
        Call, Clock, Service,
        import::{DateOrder, DecimalMark, Encoding, ImportResult, MAX_BYTES, Options},
    },
    store::{Access, Answer},
};

#[derive(clap::Args)]
pub(super) struct ImportArgs {
    /// A CSV file whose columns are the fields of a new subscription; - for standard input
    file: PathBuf,
    /// Only check the file
    #[arg(long)]
    dry_run: bool,
    /// Settles dates such as 03/04/2025: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// Settles numbers such as 1,234: point or comma
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// For a file that is not UTF-8, UTF-16 or Windows-1252
    #[arg(long)]
    encoding: Option<Encoding>,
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
    let ImportArgs { file, dry_run, date_order, decimal_mark, encoding, database } = args;
    let file = rereadable(&file).with_context(|| format!("cannot read {}", file.display()))?;
    let bar = ProgressBar::no_length()
        .with_style(ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} rows, {eta} left")?);
    let progress = |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    };
    let mut counted = ImportResult::default();
    let outcome = database.with_store(Access::ReadWrite, async |store| {
        let (service, options) =
            (Service::new(store, Clock::System).await?, Options { dry_run, date_order, decimal_mark, encoding });
        let keep = |result| {
            counted = result;
            Answer::default()
        };
        Ok(service.import(&Call::local(), file, options, progress, keep).await)
    });
    bar.finish_and_clear();
    if let Err(mut error) = outcome? {
        // Messages name options as the API spells them.
        let as_flags = |text: &str| {
            let flags = [
                ("date_order", "--date-order"),
                ("decimal_mark", "--decimal-mark"),
                ("encoding option", "--encoding option"),
            ];
            flags.iter().fold(text.to_owned(), |text, (option, flag)| text.replace(option, flag))
        };
        for fault in &error.faults {
            let column =
                fault.column.as_ref().map(|column| format!(", column {}", column.escape_debug())).unwrap_or_default();
            eprintln!("line {}{column}: {}", fault.line.unwrap_or_default(), as_flags(&fault.detail));
        }
        error.detail = as_flags(&error.detail);
        return Err(error.into());
    }
    let ImportResult { created, unchanged } = counted;
    say(&if dry_run {
        format!("{created} would be created, {unchanged} unchanged")
    } else {
        format!("{created} created, {unchanged} unchanged")
    });
    Ok(())
}

pub(super) fn verify(database: &DatabaseArgs) -> anyhow::Result<()> {
    let tally = database.with_store(Access::ReadOnly, async |store| {
        Ok(crate::service::verify(&store, |id, difference| say(&format!("{id}: {difference}"))).await?)
    })?;
    say(&format!("{} bills checked", tally.bills));
    say(&format!(
        "{} subscriptions and {} changes checked: {} differences",
        tally.subscriptions, tally.changes, tally.differences
    ));
    ensure!(tally.differences == 0, "some subscriptions do not match their history");
    Ok(())
}
