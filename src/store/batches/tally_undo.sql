-- Adds chunk $2 of batch $1, whose ids run from $3 to $4, to the counts of the batch's undo. A committed row has a cause
-- only if it was not undone.
WITH groups AS (
    SELECT cause, count(*) AS n, min(detail) AS example FROM batch_rows
    WHERE batch_id = $1 AND subscription_id BETWEEN $3 AND $4 AND outcome = 'committed'
    GROUP BY cause
), causes AS (
    INSERT INTO batch_causes AS c (batch_id, outcome, cause, subscriptions, example)
    SELECT $1, 'committed', cause, n, example FROM groups WHERE cause IS NOT NULL
    ON CONFLICT (batch_id, outcome, cause) DO UPDATE SET subscriptions = c.subscriptions + excluded.subscriptions
), counts AS (
    SELECT coalesce(sum(n) FILTER (WHERE cause IS NULL), 0) AS undone,
        coalesce(sum(n) FILTER (WHERE cause IS NOT NULL), 0) AS not_undone
    FROM groups
), staged AS (
    UPDATE batch_chunks SET stage = 'undone' WHERE batch_id = $1 AND chunk = $2
)
UPDATE batches b
SET undone = b.undone + c.undone, not_undone = b.not_undone + c.not_undone,
    status = CASE WHEN b.undone + c.undone + b.not_undone + c.not_undone = b.committed THEN 'undone' ELSE b.status END
FROM counts c WHERE b.id = $1
