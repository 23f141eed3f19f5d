-- Adds a chunk's rows to the counts of its batch's undo. A committed row has a cause only if it was not undone.
WITH groups AS (
    SELECT cause, count(*) AS n, min(detail) AS example FROM batch_rows
    WHERE batch_id = {batch} AND subscription_id BETWEEN {first} AND {last} AND outcome = 'committed'
    GROUP BY cause
), causes AS (
    INSERT INTO batch_causes AS c (batch_id, outcome, cause, subscriptions, example)
    SELECT {batch}, 'committed', cause, n, example FROM groups WHERE cause IS NOT NULL
    ON CONFLICT (batch_id, outcome, cause) DO UPDATE SET subscriptions = c.subscriptions + excluded.subscriptions
), counts AS (
    SELECT coalesce(sum(n) FILTER (WHERE cause IS NULL), 0) AS undone,
        coalesce(sum(n) FILTER (WHERE cause IS NOT NULL), 0) AS not_undone
    FROM groups
), staged AS (
    UPDATE batch_chunks SET stage = 'undone' WHERE batch_id = {batch} AND chunk = {chunk}
)
UPDATE batches b
SET undone = b.undone + c.undone, not_undone = b.not_undone + c.not_undone,
    status = CASE WHEN b.undone + c.undone + b.not_undone + c.not_undone = b.committed THEN 'undone' ELSE b.status END
FROM counts c WHERE b.id = {batch}
