-- Writes many changes at once, each whole or not at all. A subscription moves only if it still has the version
-- that was read; every other row is written only for the subscriptions that moved.
-- SKIP LOCKED treats a busy subscription as a conflict, so one never holds up the rest and writers cannot deadlock.
-- Updates go by ctid: joined by key, a plan made while a table was small would read all of it ever after.
-- Losers are few, so leaving them out by an array is cheaper than joining each table's rows to the winners.
WITH tried AS MATERIALIZED (
    SELECT m.*, (
        SELECT ctid FROM subscriptions s WHERE s.id = m.id AND s.version = m.expected_version
        FOR NO KEY UPDATE SKIP LOCKED
    ) AS place FROM unnest($1::subscription_move[]) m
), lost AS MATERIALIZED (
    SELECT ARRAY(SELECT id FROM tried WHERE place IS NULL) AS ids
), moved AS (
    UPDATE subscriptions s
    SET version = m.version, updated_at = m.updated_at, slots_used = m.slots_used, state_version = m.state_version,
        pending_version = m.pending_version, pending_at = m.pending_at
    FROM tried m WHERE s.ctid = m.place
), new_states AS (
    INSERT INTO states SELECT * FROM unnest($2::states[]) r WHERE r.subscription_id <> ALL ((TABLE lost)::text[])
), new_rate_plans AS (
    INSERT INTO rate_plans SELECT * FROM unnest($3::rate_plans[]) r
    WHERE r.subscription_id <> ALL ((TABLE lost)::text[])
), new_changes AS (
    INSERT INTO changes SELECT * FROM unnest($4::changes[]) r WHERE r.subscription_id <> ALL ((TABLE lost)::text[])
), new_statuses AS (
    UPDATE changes c
    SET status = r.status, closed_at = r.closed_at, closed_by = r.closed_by, reverted_by = r.reverted_by
    FROM unnest($5::status_move[]) r, LATERAL (
        SELECT ctid FROM changes WHERE subscription_id = r.subscription_id AND version = r.version OFFSET 0
    ) found
    WHERE c.ctid = found.ctid AND r.subscription_id <> ALL ((TABLE lost)::text[])
), new_events AS (
    INSERT INTO event_outbox (subscription_id, version, type, created_at)
    SELECT r.subscription_id, r.version, r.type, r.created_at FROM unnest($6::new_event[]) WITH ORDINALITY r
    WHERE r.subscription_id <> ALL ((TABLE lost)::text[]) ORDER BY r.ordinality
), new_keys AS (
    INSERT INTO idempotency_keys
    SELECT r.caller, r.key, r.digest, r.status, r.location, r.etag, r.body, now()
    FROM unnest($7::idempotency_keys[]) WITH ORDINALITY r
    WHERE ($8::text[])[r.ordinality] <> ALL ((TABLE lost)::text[])
)
SELECT id AS "id!: Id" FROM tried WHERE place IS NOT NULL
