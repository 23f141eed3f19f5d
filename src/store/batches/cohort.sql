-- The columns judge the base plan. Where they cannot tell, the subscription is taken, and pricing judges it. So is a
-- listed id that no subscription has.
WITH cohort AS (
    SELECT id FROM subscriptions
    WHERE ({currency} IS NULL OR currency = {currency})
        AND CASE WHEN {listed} IS NULL THEN ends_at IS NULL OR ends_at > {now} ELSE id = ANY ({listed}) END
        AND CASE WHEN {reaches_add_ons} OR waiting_at <= {now} OR ({looks_ahead} AND waiting_at IS NOT NULL)
            THEN {plan} IS NULL OR {plan} = ANY (string_to_array(plan_ids, ','))
            ELSE ({plan} IS NULL OR plan_id = {plan}) AND ({period} IS NULL OR billing_period = {period})
                AND ({count} IS NULL OR billing_period_count = {count})
        END
    UNION ALL
    (SELECT unnest({listed}) COLLATE "C" EXCEPT SELECT id FROM subscriptions WHERE id = ANY ({listed}))
), chunks AS (
    INSERT INTO batch_chunks (batch_id, chunk, stage, subscription_ids)
    SELECT {batch}, chunk, 'to_price', array_agg(id ORDER BY id)
    FROM (
        SELECT id, (row_number() OVER (ORDER BY id) - 1) / {chunk_rows} AS chunk FROM cohort
        WHERE {excluded} IS NULL OR id NOT IN (SELECT unnest({excluded}))
    ) numbered
    GROUP BY chunk
    RETURNING cardinality(subscription_ids) AS size
)
SELECT coalesce(sum(size), 0) FROM chunks
