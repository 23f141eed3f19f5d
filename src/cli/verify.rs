//! `planshift verify`.

use anyhow::ensure;

use super::{database::DatabaseArgs, log::say};
use crate::store::Access;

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
