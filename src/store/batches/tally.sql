-- Adds a chunk's rows to its batch's counts. `left_out` of its ids turned out not to be in the cohort.
WITH groups AS (
    SELECT outcome, currency, cause, count(*) AS n, bool_or(pinned) AS pinned, min(detail) AS example,
        coalesce(sum(credit) FILTER (WHERE NOT not_billed), 0) AS credit,
        coalesce(sum(charge) FILTER (WHERE NOT not_billed), 0) AS charge,
        coalesce(sum(amount_due) FILTER (WHERE NOT not_billed), 0) AS amount_due,
        coalesce(sum(carry_forward) FILTER (WHERE NOT not_billed), 0) AS carry_forward,
        sum(mrr_change) AS mrr_change, count(*) FILTER (WHERE {is_pricing} AND moves_interval) AS moves_interval,
        count(*) FILTER (WHERE {is_pricing} AND moves_billing_day) AS moves_billing_day,
        count(*) FILTER (WHERE {is_pricing} AND not_billed) AS not_billed, count(*) FILTER (WHERE {is_pricing} AND stacked) AS stacked,
        sum(displaced) FILTER (WHERE {is_pricing}) AS displaced
    FROM batch_rows
    WHERE batch_id = {batch} AND subscription_id BETWEEN {first} AND {last} AND ({is_pricing} OR outcome <> 'refused')
    GROUP BY outcome, currency, cause
), totals AS (
    INSERT INTO batch_totals AS t (batch_id, outcome, currency, subscriptions, credit, charge, amount_due, carry_forward, mrr_change)
    SELECT {batch}, outcome, currency, n, credit, charge, amount_due, carry_forward, mrr_change FROM groups WHERE cause IS NULL
    ON CONFLICT (batch_id, outcome, currency) DO UPDATE
    SET subscriptions = t.subscriptions + excluded.subscriptions, credit = t.credit + excluded.credit,
        charge = t.charge + excluded.charge, amount_due = t.amount_due + excluded.amount_due,
        carry_forward = t.carry_forward + excluded.carry_forward, mrr_change = t.mrr_change + excluded.mrr_change
), causes AS (
    INSERT INTO batch_causes AS c (batch_id, outcome, cause, subscriptions, example)
    SELECT {batch}, outcome, cause, sum(n), min(example) FROM groups WHERE cause IS NOT NULL GROUP BY outcome, cause
    ON CONFLICT (batch_id, outcome, cause) DO UPDATE SET subscriptions = c.subscriptions + excluded.subscriptions
), counts AS (
    SELECT coalesce(sum(n) FILTER (WHERE outcome = 'priced'), 0) AS priced,
        coalesce(sum(n) FILTER (WHERE outcome = 'refused'), 0) AS refused,
        coalesce(sum(n) FILTER (WHERE outcome = 'committed'), 0) AS committed,
        coalesce(sum(n) FILTER (WHERE outcome = 'skipped'), 0) AS skipped,
        coalesce(sum(moves_interval), 0) AS moves_interval, coalesce(sum(moves_billing_day), 0) AS moves_billing_day,
        coalesce(sum(not_billed), 0) AS not_billed, coalesce(sum(stacked), 0) AS stacked,
        coalesce(sum(displaced), 0) AS displaced, coalesce(bool_or(pinned), false) AS pinned
    FROM groups
), staged AS (
    UPDATE batch_chunks SET stage = CASE WHEN counts.priced > 0 THEN 'to_commit' ELSE 'done' END
    FROM counts WHERE batch_id = {batch} AND chunk = {chunk}
)
UPDATE batches b
SET priced = b.priced + c.priced, refused = b.refused + c.refused, committed = b.committed + c.committed,
    skipped = b.skipped + c.skipped, pinned = b.pinned OR c.pinned, total = b.total - {left_out},
    moves_interval = b.moves_interval + c.moves_interval, moves_billing_day = b.moves_billing_day + c.moves_billing_day,
    not_billed = b.not_billed + c.not_billed, stacked = b.stacked + c.stacked, displaced = b.displaced + c.displaced,
    status = CASE
        WHEN {is_pricing} AND b.priced + c.priced + b.refused + c.refused = b.total - {left_out} THEN 'ready'
        WHEN NOT {is_pricing} AND b.committed + c.committed + b.skipped + c.skipped = b.priced THEN 'done'
        ELSE b.status
    END
FROM counts c WHERE b.id = {batch}
