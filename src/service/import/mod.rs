//! Loading a book of subscriptions from a spreadsheet's CSV: all rows or none, in constant memory but for the ids.

mod row;

use std::{
    collections::{HashMap, hash_map::Entry},
    fs::File,
};

use serde::Serialize;
use sha2::{Digest, Sha256};
use tokio::sync::mpsc;

pub(crate) use crate::sheet::{DateOrder, DecimalMark, Encoding, MAX_BYTES};

use super::{
    access::{Call, Caller},
    core::Service,
    error::{Error, Result},
};
use crate::{
    engine::{Id, Instant, Plan, Refusal},
    sheet::{Sheet, SheetError},
    store::{Answer, StoredPlan, Transaction},
    wire::{
        fingerprint::short,
        problem::{Code, Fault},
        signup::NewSubscription,
    },
};

const MAX_FAULTS_LISTED: usize = 10_000;
const CHUNK_ROWS: usize = 1000;

/// What settles a file's ambiguities, and whether to store it.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Options {
    pub dry_run: bool,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<DecimalMark>,
    pub encoding: Option<Encoding>,
}

/// In a dry run, what a real one would count.
#[derive(Default, Serialize, utoipa::ToSchema)]
pub(crate) struct ImportResult {
    pub created: u64,
    /// Rows that had already created their subscription.
    pub unchanged: u64,
}

/// A row's line, and what it says or what is wrong with it.
type Row = (u64, std::result::Result<NewSubscription, Vec<Refusal>>);

pub(crate) fn too_large() -> Error {
    Error::new(Code::BodyTooLarge, "an import takes up to 256 MiB and 1,000,000 rows; split the file")
}

pub(crate) fn disk_fault(error: std::io::Error) -> Error {
    Error::new(Code::Unavailable, format!("the file could not be buffered: {error}"))
}

impl From<SheetError> for Error {
    fn from(error: SheetError) -> Self {
        match error {
            SheetError::TooLarge => too_large(),
            SheetError::Disk(error) => disk_fault(error),
            SheetError::Unreadable(detail) => Self::invalid("", detail),
            SheetError::Line(line, refusals) => bad_line(line, &refusals),
        }
    }
}

fn bad_line(line: u64, refusals: &[Refusal]) -> Error {
    let faults: Vec<_> = refusals.iter().map(|refusal| fault(line, refusal)).collect();
    let first = faults.first().map_or("", |fault| &fault.detail);
    let detail = format!("The file cannot be read, so nothing was stored. Line {line}: {first}");
    Error { faults, ..Error::new(Code::InvalidRequest, detail) }
}

impl Service {
    /// `progress` gets the rows done and the rows in all.
    pub async fn import(
        &self,
        call: &Call,
        file: File,
        options: Options,
        mut progress: impl FnMut(u64, u64),
        describe: impl FnOnce(ImportResult) -> Answer,
    ) -> Result<Answer> {
        Self::may_import(&call.caller, options)?;
        let _turn = self.import_turn.lock().await;
        let opening = tokio::task::spawn_blocking(move || {
            Sheet::open(file, options.encoding, options.date_order, options.decimal_mark)
        });
        let sheet = opening.await.map_err(stopped)??;
        self.idempotently(call, |mut transaction| async move {
            transaction.lock_imports().await?;

            let (total, mut done) = (sheet.rows, 0);
            let (sender, mut chunks) = mpsc::channel(2);
            let reading = tokio::task::spawn_blocking(move || {
                sheet.read(CHUNK_ROWS, row::read, |chunk| sender.blocking_send(chunk).is_ok())
            });
            let mut import = Import::new(total, options.dry_run, self.clock.now());
            while let Some(chunk) = chunks.recv().await {
                done += chunk.len() as u64;
                import.take(&mut transaction, chunk).await?;
                progress(done, total);
            }
            reading.await.map_err(stopped)??;
            Ok((transaction, describe(import.finish()?)))
        })
        .await
    }

    /// A dry run is a preview, so a viewer may make one.
    pub fn may_import(caller: &Caller, options: Options) -> Result<()> {
        if options.dry_run { caller.must_be_staff() } else { caller.must_be_admin() }
    }
}

fn stopped(_: tokio::task::JoinError) -> Error {
    Error::new(Code::Unavailable, "the import was interrupted, and nothing was stored")
}

struct Import {
    now: Instant,
    dry_run: bool,
    result: ImportResult,
    /// By 96 bits of a digest, to keep a million rows small: the line on which an id was first seen, or how often
    /// a row without one has been.
    seen: HashMap<[u8; 12], u32>,
    faults: Vec<Fault>,
    bad_rows: u64,
}

impl Import {
    fn new(rows: u64, dry_run: bool, now: Instant) -> Self {
        let seen = HashMap::with_capacity(rows as usize);
        Self { now, dry_run, result: ImportResult::default(), seen, faults: Vec::new(), bad_rows: 0 }
    }

    async fn take(&mut self, transaction: &mut Transaction, chunk: Vec<Row>) -> Result<()> {
        let mut keys: Vec<&str> =
            chunk.iter().flat_map(|(_, row)| row.iter().flat_map(NewSubscription::plan_keys)).collect();
        keys.sort_unstable();
        keys.dedup();
        let plans = transaction.plans_in_any_case(&keys).await?;

        let unnamed = Id::generated("sub", 0);
        let mut good = Vec::with_capacity(chunk.len());
        for (line, row) in &chunk {
            let resolved = row.as_ref().map_err(Vec::clone).and_then(|new| {
                let mut signup =
                    new.resolve(&unnamed, |key| find_plan(&plans, key)).map_err(|refusal| vec![refusal])?;
                let digest = new.digest(&signup);
                signup.id = self.identify(*line, new.id.as_ref(), digest).map_err(|refusal| vec![refusal])?;
                Ok((*line, new, signup, digest))
            });
            match resolved {
                Ok(row) => good.push(row),
                Err(refusals) => self.refuse(*line, refusals),
            }
        }

        let existing =
            transaction.signup_digests(&good.iter().map(|(_, _, signup, _)| &signup.id).collect::<Vec<_>>()).await?;
        let mut created = Vec::with_capacity(good.len());
        for (line, new, signup, digest) in &good {
            match existing.get(&signup.id) {
                Some(stored) if stored == digest => self.result.unchanged += 1,
                Some(_) => {
                    let detail = format!("subscription {} exists, and was created with other values", signup.id);
                    self.refuse(*line, vec![Refusal::invalid("/id", detail)]);
                }
                None => match new.start(signup, self.now) {
                    Ok(stored) => created.push((stored, *digest)),
                    Err(refusal) => self.refuse(*line, vec![refusal]),
                },
            }
        }
        self.result.created += created.len() as u64;
        if !self.dry_run && self.bad_rows == 0 && !created.is_empty() {
            transaction.insert_subscriptions(&created).await?;
        }
        Ok(())
    }

    /// A row without an id gets one from its values and its rank among equal rows, so that it gets the same again.
    fn identify(&mut self, line: u64, id: Option<&Id>, digest: [u8; 16]) -> std::result::Result<Id, Refusal> {
        let key = |digest: [u8; 16]| std::array::from_fn(|index| digest[index]);
        let Some(id) = id else {
            let rank = self.seen.entry(key(digest)).and_modify(|rank| *rank += 1).or_default();
            return Ok(Id::generated("sub", u128::from_be_bytes(digest).wrapping_add((*rank).into())));
        };
        match self.seen.entry(key(short(Sha256::new_with_prefix(id.as_bytes())))) {
            Entry::Occupied(first) => Err(Refusal::invalid("/id", format!("{id} is also on line {}", first.get()))),
            Entry::Vacant(entry) => {
                entry.insert(line as u32);
                Ok(id.clone())
            }
        }
    }

    fn refuse(&mut self, line: u64, refusals: Vec<Refusal>) {
        self.bad_rows += 1;
        let room = MAX_FAULTS_LISTED.saturating_sub(self.faults.len());
        self.faults.extend(refusals.iter().take(room).map(|refusal| fault(line, refusal)));
    }

    fn finish(mut self) -> Result<ImportResult> {
        self.faults.sort_by_key(|fault| fault.line);
        let Some(first) = self.faults.first() else { return Ok(self.result) };
        let rows = if self.bad_rows == 1 { "1 row is".into() } else { format!("{} rows are", self.bad_rows) };
        let listed = if self.faults.len() == MAX_FAULTS_LISTED { " 10,000 faults are listed." } else { "" };
        let detail = format!(
            "{rows} at fault, so nothing was stored.{listed} Line {}: {}",
            first.line.unwrap_or_default(),
            first.detail
        );
        Err(Error { faults: self.faults, ..Error::new(Code::InvalidRequest, detail) })
    }
}

fn fault(line: u64, refusal: &Refusal) -> Fault {
    let column = refusal.pointer().split('/').nth(1).map(String::from);
    Fault { pointer: refusal.pointer().into(), detail: refusal.to_string(), line: Some(line), column }
}

/// By id, then by number, then by either in another letter case when only one plan fits.
fn find_plan<'a>(plans: &'a [StoredPlan], key: &str) -> Option<&'a Plan> {
    let plans = || plans.iter().map(|stored| &stored.plan);
    let exact = plans()
        .find(|plan| *plan.listing.id == *key)
        .or_else(|| plans().find(|plan| plan.listing.number.as_deref() == Some(key)));
    exact.or_else(|| {
        let names = |plan: &&Plan| {
            [Some(&*plan.listing.id), plan.listing.number.as_deref()]
                .iter()
                .flatten()
                .any(|name| name.eq_ignore_ascii_case(key))
        };
        let mut loose = plans().filter(names);
        loose.next().filter(|_| loose.next().is_none())
    })
}
