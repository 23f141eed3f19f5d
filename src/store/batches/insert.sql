-- $1 to $7 the batch; $8 to $12 its filter; $13 whether add-ons count for the filter; $14 rows in a chunk.
WITH cohort AS (
    SELECT s.id
    FROM (
        SELECT id, CASE WHEN pending_at <= $6 THEN pending_version ELSE state_version END AS in_force FROM subscriptions
        WHERE ($9::text IS NULL OR currency = $9) AND ($12::text[] IS NULL OR id = ANY ($12))
    ) s
    WHERE EXISTS (
            SELECT FROM rate_plans r
            WHERE r.subscription_id = s.id AND r.version = s.in_force AND (r.slot = 0 OR $13)
                AND ($8::text IS NULL OR r.plan_id = $8)
                AND ($10::billing_period IS NULL OR r.billing_period = $10)
                AND ($11::smallint IS NULL OR r.billing_period_count = $11)
        )
        AND NOT EXISTS (
            SELECT FROM states t
            WHERE t.subscription_id = s.id AND t.version = s.in_force AND t.ended_at IS NOT NULL AND $12 IS NULL
        )
    UNION ALL
    SELECT DISTINCT named COLLATE "C" FROM unnest($12) named WHERE NOT EXISTS (SELECT FROM subscriptions WHERE id = named)
), chunks AS (
    INSERT INTO batch_chunks (batch_id, chunk, subscription_ids)
    SELECT $1, chunk, array_agg(id ORDER BY id)
    FROM (SELECT id, (row_number() OVER (ORDER BY id) - 1) / $14 AS chunk FROM cohort) numbered
    GROUP BY chunk
    RETURNING cardinality(subscription_ids) AS size
)
INSERT INTO batches (id, status, filter, listed_ids, target_plan_id, request, metadata, created_at, created_by, total)
SELECT $1, CASE count(*) WHEN 0 THEN 'ready' ELSE 'pricing' END::batch_status,
    $2, cardinality($12), $3, $4, $5, $6, $7, coalesce(sum(size), 0)
FROM chunks
