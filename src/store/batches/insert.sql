-- $1 to $11 the batch; $12 to $17 its filter; $18 whether add-ons count for the filter; $19 whether changes that still
-- wait do; $20 rows in a chunk; $21 the batch that it retries.
-- The columns judge the base plan. Where they cannot tell, the subscription is taken, and pricing judges it.
WITH cohort AS (
    SELECT id FROM subscriptions
    WHERE ($13::text IS NULL OR currency = $13)
        AND CASE WHEN $16::text[] IS NULL THEN ends_at IS NULL OR ends_at > $9 ELSE id = ANY ($16) END
        AND CASE WHEN $18 OR waiting_at <= $9 OR ($19 AND waiting_at IS NOT NULL)
            THEN $12::text IS NULL OR $12 = ANY (string_to_array(plan_ids, ','))
            ELSE ($12 IS NULL OR plan_id = $12) AND ($14::text IS NULL OR billing_period = $14)
                AND ($15::smallint IS NULL OR billing_period_count = $15)
        END
    UNION ALL
    SELECT DISTINCT named COLLATE "C" FROM unnest($16) named WHERE NOT EXISTS (SELECT FROM subscriptions WHERE id = named)
), chunks AS (
    INSERT INTO batch_chunks (batch_id, chunk, stage, subscription_ids)
    SELECT $1, chunk, 'to_price', array_agg(id ORDER BY id)
    FROM (
        SELECT id, (row_number() OVER (ORDER BY id) - 1) / $20 AS chunk FROM cohort
        WHERE $17::text[] IS NULL OR id NOT IN (SELECT unnest($17))
    ) numbered
    GROUP BY chunk
    RETURNING cardinality(subscription_ids) AS size
)
INSERT INTO batches (
    id, filter, target_plan_id, request, keep_pending, format, document, metadata, created_at, created_by, purge_at,
    retry_of, status, total, listed_ids, unknown_exclusions
)
SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $21,
    CASE count(*) WHEN 0 THEN 'ready' ELSE 'pricing' END, coalesce(sum(size), 0), cardinality($16),
    (SELECT count(DISTINCT named) FROM unnest($17) named WHERE NOT EXISTS (SELECT FROM subscriptions WHERE id = named))
FROM chunks
