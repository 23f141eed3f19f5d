-- Everything that pricing a change needs, for many subscriptions, from one snapshot.
-- $1 subscription ids; $2 ids or numbers of target plans; $3 and $4 callers and their idempotency keys.
-- OFFSET 0 keeps each lookup an index probe per row, whatever the planner believes of the table's size.
WITH found AS MATERIALIZED (
    SELECT s AS whole, s.id, s.state_version, s.pending_version FROM subscriptions s WHERE s.id = ANY ($1)
), pending AS MATERIALIZED (
    SELECT id, pending_version AS version FROM found WHERE pending_version IS NOT NULL
), wanted AS MATERIALIZED (
    SELECT id, state_version AS version FROM found UNION ALL SELECT id, version FROM pending
), held AS MATERIALIZED (
    SELECT r.whole, r.plan_id FROM wanted w, LATERAL (
        SELECT r AS whole, r.plan_id FROM rate_plans r WHERE r.subscription_id = w.id AND r.version = w.version OFFSET 0
    ) r
), targets AS MATERIALIZED (
    SELECT p AS whole, p.id FROM plans p WHERE p.id = ANY ($2) OR p.number = ANY ($2)
)
SELECT
    ARRAY(SELECT whole FROM found) AS "subscriptions!: Vec<SubscriptionRow>",
    ARRAY(
        SELECT (SELECT s FROM states s WHERE s.subscription_id = w.id AND s.version = w.version) FROM wanted w
    ) AS "states!: Vec<Option<StateRow>>",
    ARRAY(SELECT whole FROM held) AS "rate_plans!: Vec<RatePlanRow>",
    ARRAY(SELECT p FROM plans p WHERE p.id = ANY (ARRAY(SELECT DISTINCT plan_id FROM held))) AS "listings!: Vec<PlanRow>",
    ARRAY(
        SELECT (SELECT c FROM changes c WHERE c.subscription_id = w.id AND c.version = w.version) FROM pending w
    ) AS "changes!: Vec<Option<ChangeRow>>",
    ARRAY(
        SELECT l.whole FROM pending w, LATERAL (
            SELECT l AS whole FROM change_lines l WHERE l.subscription_id = w.id AND l.version = w.version OFFSET 0
        ) l
    ) AS "lines!: Vec<LineRow>",
    ARRAY(SELECT whole FROM targets) AS "targets!: Vec<PlanRow>",
    ARRAY(SELECT p FROM prices p WHERE p.plan_id = ANY (ARRAY(SELECT id FROM targets))) AS "prices!: Vec<PriceRow>",
    ARRAY(
        SELECT (SELECT k FROM idempotency_keys k WHERE k.caller = ($3::text[])[i] AND k.key = ($4::text[])[i])
        FROM generate_subscripts($3::text[], 1) i
    ) AS "keys!: Vec<Option<KeyRow>>"
