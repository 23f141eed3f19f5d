-- $1 to $7 and $15 the batch; $8 to $12 its filter; $13 whether add-ons count for the filter; $14 rows in a chunk.
-- The columns judge the base plan. Where they cannot tell, the subscription is taken, and pricing judges it.
WITH cohort AS (
    SELECT id FROM subscriptions
    WHERE ($9::text IS NULL OR currency = $9)
        AND CASE WHEN $12::text[] IS NULL THEN ends_at IS NULL OR ends_at > $6 ELSE id = ANY ($12) END
        AND CASE WHEN $13 OR waiting_at <= $6 THEN $8::text IS NULL OR $8 = ANY (string_to_array(plan_ids, ','))
            ELSE ($8 IS NULL OR plan_id = $8) AND ($10::text IS NULL OR billing_period = $10)
                AND ($11::smallint IS NULL OR billing_period_count = $11)
        END
    UNION ALL
    SELECT DISTINCT named COLLATE "C" FROM unnest($12) named WHERE NOT EXISTS (SELECT FROM subscriptions WHERE id = named)
), chunks AS (
    INSERT INTO batch_chunks (batch_id, chunk, subscription_ids)
    SELECT $1, chunk, array_agg(id ORDER BY id)
    FROM (SELECT id, (row_number() OVER (ORDER BY id) - 1) / $14 AS chunk FROM cohort) numbered
    GROUP BY chunk
    RETURNING cardinality(subscription_ids) AS size
)
INSERT INTO batches (id, status, filter, listed_ids, target_plan_id, request, keep_pending, metadata, created_at, created_by, total)
SELECT $1, CASE count(*) WHEN 0 THEN 'ready' ELSE 'pricing' END, $2, cardinality($12), $3, $4, $15, $5, $6, $7, coalesce(sum(size), 0)
FROM chunks
