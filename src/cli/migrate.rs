//! `planshift migrate`.

use super::{database::DatabaseArgs, log::say};
use crate::store::Access;

#[derive(clap::Args)]
pub(super) struct MigrateArgs {
    #[command(flatten)]
    database: DatabaseArgs,
    /// Also spread the tables over the workers of a Citus cluster; stop the service first
    #[arg(long)]
    distribute: bool,
}

pub(super) fn migrate(args: &MigrateArgs) -> anyhow::Result<()> {
    args.database.with_store(Access::ReadWrite, async |store| {
        say("The database is up to date.");
        if args.distribute {
            let workers = store.distribute().await?;
            say(&format!("Its tables are distributed by subscription. The cluster has {workers} workers."));
        }
        Ok(())
    })
}
