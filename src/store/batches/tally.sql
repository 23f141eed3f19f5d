-- Adds a chunk's tally to its batch, and moves the chunk on. The last chunk of a stage moves the batch on too.
WITH totals AS (
    {totals} ON CONFLICT (batch_id, outcome, currency) DO UPDATE
    SET subscriptions = t.subscriptions + excluded.subscriptions, credit = t.credit + excluded.credit,
        charge = t.charge + excluded.charge, amount_due = t.amount_due + excluded.amount_due,
        carry_forward = t.carry_forward + excluded.carry_forward, mrr_change = t.mrr_change + excluded.mrr_change
), causes AS (
    {causes} ON CONFLICT (batch_id, outcome, cause) DO UPDATE SET subscriptions = c.subscriptions + excluded.subscriptions
), staged AS (
    UPDATE batch_chunks SET stage = {next_stage} WHERE batch_id = {batch} AND chunk = {chunk}
)
UPDATE batches b
SET total = b.total - r.left_out, priced = b.priced + r.priced, refused = b.refused + r.refused,
    committed = b.committed + r.committed, skipped = b.skipped + r.skipped,
    undone = b.undone + r.undone, not_undone = b.not_undone + r.not_undone, pinned = b.pinned OR r.pinned,
    moves_interval = b.moves_interval + r.moves_interval, moves_billing_day = b.moves_billing_day + r.moves_billing_day,
    not_billed = b.not_billed + r.not_billed, stacked = b.stacked + r.stacked, displaced = b.displaced + r.displaced,
    status = CASE
        WHEN b.status = 'pricing' AND b.priced + r.priced + b.refused + r.refused = b.total - r.left_out THEN 'ready'
        WHEN b.status = 'committing' AND b.committed + r.committed + b.skipped + r.skipped = b.priced THEN 'done'
        WHEN b.status = 'undoing' AND b.undone + r.undone + b.not_undone + r.not_undone = b.committed THEN 'undone'
        ELSE b.status
    END
FROM {counts} WHERE b.id = {batch}
