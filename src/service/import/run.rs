//! The two imports: all of a file's rows, or none.

use std::fs::File;

use tokio::{sync::mpsc, task::spawn_blocking};

use super::{arrival::Setting, book::Book, catalog::Catalog, prices, report::Report};
use crate::{
    model::Code,
    service::{
        access::{Call, Caller},
        commit::Staged,
        core::Service,
        error::{Error, Result},
    },
    sheet::{Entry, Sheet, SheetError, Subject, SubscriptionRow, Units},
    wire::import::{ImportOptions, ImportResult, PlanImportResult},
};

const CHUNK_ROWS: usize = 1000;
const CHUNK_BYTES: usize = 2 << 20;

impl Service {
    /// A dry run is a preview, so a viewer may make one.
    pub fn may_import(caller: &Caller, options: &ImportOptions) -> Result<()> {
        if options.dry_run { caller.must_be_staff() } else { caller.must_be_admin() }
    }

    /// `progress` gets the rows done and the rows in all.
    pub async fn import(
        &self,
        call: &Call,
        file: File,
        options: &ImportOptions,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Staged<ImportResult>> {
        Self::may_import(&call.caller, options)?;
        let _turn = self.import_turn.lock().await;
        let hints = options.hints();
        let sheet =
            spawn_blocking(move || Sheet::open(file, Subject::Subscriptions, &hints)).await.map_err(stopped)??;
        let mut transaction = self.begin(call).await?;
        transaction.lock_imports().await?;
        let catalog = Catalog::new(transaction.all_plans().await?.into_iter().map(|stored| stored.plan).collect());
        let (outline, is_minor) = (sheet.outline.clone(), options.amounts == Some(Units::Minor));
        let setting =
            Setting { catalog: &catalog, now: self.clock.now(), is_minor, is_vendors: outline.layout.is_vendors() };
        let (total, mut done) = (outline.rows, 0);
        let mut book = Book::new(setting, Report::new(outline), call.caller.name(), options.dry_run);

        let (sender, mut chunks) = mpsc::channel(2);
        let reading = spawn_blocking(move || in_chunks(sheet, &sender));
        while let Some(chunk) = chunks.recv().await {
            done += chunk.len() as u64;
            book.take(&mut transaction, chunk).await?;
            progress(done, total);
        }
        reading.await.map_err(stopped)??;
        Ok(Staged::new(call, transaction, book.finish()?))
    }

    pub async fn import_plans(
        &self,
        call: &Call,
        file: File,
        options: &ImportOptions,
    ) -> Result<Staged<PlanImportResult>> {
        Self::may_import(&call.caller, options)?;
        let _turn = self.import_turn.lock().await;
        let hints = options.hints();
        let reading = spawn_blocking(move || {
            let sheet = Sheet::open(file, Subject::Prices, &hints)?;
            Ok::<_, SheetError>((Report::new(sheet.outline.clone()), sheet.prices()?))
        });
        let (report, entries) = reading.await.map_err(stopped)??;
        let mut transaction = self.begin(call).await?;
        transaction.lock_imports().await?;
        if !options.dry_run {
            transaction.lock_plans().await?;
        }
        let (stored, now) = (transaction.all_plans().await?, self.clock.now());
        let merged = spawn_blocking(move || prices::merge(stored, entries, report, now)).await.map_err(stopped)??;
        if !options.dry_run {
            transaction.update_plans(&merged.updated).await?;
            transaction.insert_plans(&merged.created).await?;
        }
        Ok(Staged::new(call, transaction, merged.result))
    }
}

/// Sends the rows for as long as they are taken.
fn in_chunks(sheet: Sheet, sender: &mpsc::Sender<Vec<Entry<SubscriptionRow>>>) -> std::result::Result<(), SheetError> {
    let (mut chunk, mut bytes) = (Vec::new(), 0);
    sheet.subscriptions(|entry, size| {
        chunk.push(entry);
        bytes += size;
        if chunk.len() < CHUNK_ROWS && bytes < CHUNK_BYTES {
            return true;
        }
        bytes = 0;
        sender.blocking_send(std::mem::take(&mut chunk)).is_ok()
    })?;
    // Nobody is left to tell if the import has already failed.
    sender.blocking_send(chunk).ok();
    Ok(())
}

fn stopped(_: tokio::task::JoinError) -> Error {
    Error::new(Code::Unavailable, "the import was interrupted, and nothing was stored")
}
