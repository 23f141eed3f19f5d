//! Adding a chunk's tally to its batch.

use uuid::Uuid;

use crate::{
    model::batches::{RowOutcome, Tally},
    store::sql::{Bindings, Statement},
};

pub(super) fn add(batch: Uuid, chunk: i32, next_stage: &str, tally: &Tally) -> Statement<()> {
    Bindings::writing(|bindings| {
        let totals = bindings
            .table(&tally.totals)
            .column("batch_id", |_| batch)
            .column("outcome", |it| it.outcome)
            .column("currency", |it| it.credit.currency())
            .column("subscriptions", |it| it.subscriptions)
            .column("credit", |it| it.credit.to_decimal())
            .column("charge", |it| it.charge.to_decimal())
            .column("amount_due", |it| it.amount_due.to_decimal())
            .column("carry_forward", |it| it.carry_forward.to_decimal())
            .column("mrr_change", |it| it.mrr_change.to_decimal())
            .insert_into("batch_totals AS t");
        let causes = bindings
            .table(&tally.causes)
            .column("batch_id", |_| batch)
            .column("outcome", |it| it.outcome)
            .column("cause", |it| &it.cause)
            .column("subscriptions", |it| it.subscriptions)
            .column("example", |it| &it.example)
            .insert_into("batch_causes AS c");
        let counts = bindings
            .table([tally])
            .column("left_out", |it| it.left_out)
            .column("priced", |it| it.priced)
            .column("refused", |it| it.with_cause(RowOutcome::Refused))
            .column("committed", |it| it.committed)
            .column("skipped", |it| it.with_cause(RowOutcome::Skipped))
            .column("undone", |it| it.undone)
            .column("not_undone", |it| it.with_cause(RowOutcome::Committed))
            .column("pinned", |it| it.pinned)
            .column("moves_interval", |it| it.moves_interval)
            .column("moves_billing_day", |it| it.moves_billing_day)
            .column("not_billed", |it| it.not_billed)
            .column("stacked", |it| it.stacked)
            .column("displaced", |it| it.displaced)
            .source();
        format!(
            include_str!("tally.sql"),
            totals = totals,
            causes = causes,
            counts = counts,
            batch = bindings.value(batch),
            chunk = bindings.value(chunk),
            next_stage = bindings.value(next_stage),
        )
    })
}
