-- One row, made by the first replica to start. It signs quotes and customer tokens.
CREATE TABLE signing_secret (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    secret    bytea NOT NULL CHECK (length(secret) >= 32)
);

CREATE TABLE idempotency_keys (
    caller     text COLLATE "C" NOT NULL,
    key        text COLLATE "C" NOT NULL,
    digest     bytea NOT NULL,
    status     smallint NOT NULL,
    location   text,
    etag       text,
    body       bytea NOT NULL,
    created_at timestamptz NOT NULL,
    PRIMARY KEY (caller, key)
);

CREATE INDEX idempotency_keys_by_age ON idempotency_keys (created_at);

-- A function for the reason that `change_at_version` is.
CREATE FUNCTION stored_answer(text, text) RETURNS idempotency_keys LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT k FROM idempotency_keys k WHERE k.caller = $1 COLLATE "C" AND k.key = $2 COLLATE "C");
END
$$;

CREATE TYPE event_type AS ENUM ('change.scheduled', 'change.applied', 'change.cancelled', 'change.reverted');

-- An event is written here with the change that caused it. It gets its place in `events` only after that
-- transaction has committed, so a reader's cursor can never pass a slow writer.
CREATE TABLE event_outbox (
    subscription_id text COLLATE "C" NOT NULL,
    version         bigint NOT NULL,
    type            event_type NOT NULL,
    created_at      timestamptz NOT NULL,
    arrival         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 10000);

CREATE TYPE new_event AS (subscription_id text COLLATE "C", version bigint, type event_type, created_at timestamptz);

CREATE TABLE events (
    position        bigint PRIMARY KEY,
    subscription_id text COLLATE "C" NOT NULL,
    version         bigint NOT NULL,
    type            event_type NOT NULL,
    created_at      timestamptz NOT NULL
);

CREATE TYPE delivery_status AS ENUM ('pending', 'delivered', 'failed');

CREATE TABLE webhook_deliveries (
    position        bigint PRIMARY KEY REFERENCES events,
    status          delivery_status NOT NULL DEFAULT 'pending',
    attempts        integer NOT NULL DEFAULT 0,
    queued_at       timestamptz NOT NULL DEFAULT now(),
    -- While an attempt is in flight, the end of its lease: a replica that dies is replaced after it.
    next_attempt_at timestamptz NOT NULL DEFAULT now(),
    last_attempt_at timestamptz,
    last_error      text
);

CREATE INDEX webhook_deliveries_due ON webhook_deliveries (next_attempt_at) WHERE status = 'pending';
CREATE INDEX webhook_deliveries_open ON webhook_deliveries (status, position) WHERE status <> 'delivered';
