-- Everything that pricing a change needs, for many subscriptions, from one snapshot.
-- $1 subscription ids; $2 ids or numbers of target plans; $3 and $4 callers and their idempotency keys.
-- OFFSET 0 keeps each lookup an index probe per row, whatever the planner believes of the table's size.
-- The answer is many sparse rows rather than one row of arrays: PostgreSQL spends a kilobyte on sending each field of
-- a composite value, and frees it only when the row ends.
WITH held AS MATERIALIZED (
    SELECT r.plan_id, r.whole AS rate_plan,
        CASE WHEN r.slot = 0 AND r.version = s.state_version THEN s END AS subscription,
        CASE WHEN r.slot = 0 THEN (
            SELECT t FROM states t WHERE t.subscription_id = s.id AND t.version = r.version
        ) END AS state,
        CASE WHEN r.slot = 0 AND r.version = s.pending_version THEN change_at_version(s.id, r.version) END AS change
    FROM subscriptions s,
        LATERAL (SELECT s.state_version UNION ALL SELECT s.pending_version WHERE s.pending_version IS NOT NULL) v (version),
        LATERAL (
            SELECT r AS whole, r.plan_id, r.slot, r.version FROM rate_plans r
            WHERE r.subscription_id = s.id AND r.version = v.version OFFSET 0
        ) r
    WHERE s.id = ANY ($1)
)
SELECT subscription AS "subscription?: SubscriptionRow", state AS "state?: StateRow",
    rate_plan AS "rate_plan?: RatePlanRow", change AS "change?: Box<ChangeRow>", NULL::plans AS "plan?: PlanRow",
    NULL::prices[] AS "prices?: Vec<PriceRow>", NULL::idempotency_keys AS "key?: Box<KeyRow>"
FROM held
UNION ALL
-- Only a target comes with its prices.
SELECT NULL, NULL, NULL, NULL, p,
    CASE WHEN p.id = ANY ($2) OR p.number = ANY ($2) THEN ARRAY(SELECT r FROM prices r WHERE r.plan_id = p.id) END, NULL
FROM plans p WHERE p.id = ANY ($2 || ARRAY(SELECT plan_id FROM held)) OR p.number = ANY ($2)
UNION ALL
SELECT NULL, NULL, NULL, NULL, NULL, NULL, stored_answer(($3::text[])[i], ($4::text[])[i])
FROM generate_subscripts($3::text[], 1) i
