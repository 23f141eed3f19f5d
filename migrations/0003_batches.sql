CREATE TYPE batch_status AS ENUM ('pricing', 'ready', 'committing', 'done', 'cancelled');
CREATE TYPE row_outcome AS ENUM ('priced', 'refused', 'committed', 'skipped');

CREATE TABLE batches (
    id             uuid PRIMARY KEY,
    status         batch_status NOT NULL,
    -- Without its list of ids, which the chunks hold.
    filter         jsonb NOT NULL,
    listed_ids     integer,
    target_plan_id text COLLATE "C" NOT NULL REFERENCES plans,
    request        jsonb NOT NULL,
    metadata       jsonb NOT NULL,
    -- Also the instant at which every row is priced.
    created_at     timestamptz NOT NULL,
    created_by     text NOT NULL,
    committed_by   text,
    -- Whether any row takes effect at once, which makes the batch expire.
    pinned         boolean NOT NULL DEFAULT false,
    total          bigint NOT NULL DEFAULT 0,
    priced         bigint NOT NULL DEFAULT 0,
    refused        bigint NOT NULL DEFAULT 0,
    committed      bigint NOT NULL DEFAULT 0,
    skipped        bigint NOT NULL DEFAULT 0,
    CONSTRAINT no_row_counts_twice CHECK (priced + refused <= total AND committed + skipped <= priced)
);

CREATE INDEX batches_at_work ON batches (id) WHERE status IN ('pricing', 'committing');

-- The unit of work. A replica locks a chunk, and moves its stage on in the transaction that does the work.
CREATE TABLE batch_chunks (
    batch_id         uuid NOT NULL REFERENCES batches,
    chunk            integer NOT NULL,
    -- The batch status under which it has work to do; `done` when it has none.
    stage            batch_status NOT NULL DEFAULT 'pricing',
    subscription_ids text[] NOT NULL,
    PRIMARY KEY (batch_id, chunk)
);

-- Compressing the ids would hold up the start of every batch.
ALTER TABLE batch_chunks ALTER subscription_ids SET STORAGE EXTERNAL;

CREATE INDEX batch_chunks_by_stage ON batch_chunks (batch_id, stage, chunk);

CREATE TABLE batch_rows (
    batch_id        uuid NOT NULL,
    subscription_id text COLLATE "C" NOT NULL,
    outcome         row_outcome NOT NULL,
    cause           text,
    detail          text,
    customer_id     text,
    currency        text,
    from_plan_id    text,
    effective_at    timestamptz,
    pinned          boolean NOT NULL,
    credit          numeric,
    charge          numeric,
    amount_due      numeric,
    carry_forward   numeric,
    mrr_change      numeric,
    -- Of everything that was reviewed. The commit applies a row only if it prices to the same digest.
    digest          bytea,
    change_id       uuid,
    PRIMARY KEY (batch_id, subscription_id)
);

CREATE TYPE row_result AS (
    subscription_id text COLLATE "C", outcome row_outcome, cause text, detail text, change_id uuid
);

-- Kept up chunk by chunk, so that watching a batch never scans its rows.
CREATE TABLE batch_totals (
    batch_id      uuid NOT NULL REFERENCES batches,
    outcome       row_outcome NOT NULL,
    currency      text NOT NULL,
    subscriptions bigint NOT NULL,
    credit        numeric NOT NULL,
    charge        numeric NOT NULL,
    amount_due    numeric NOT NULL,
    mrr_change    numeric NOT NULL,
    PRIMARY KEY (batch_id, outcome, currency)
);

CREATE TABLE batch_causes (
    batch_id      uuid NOT NULL REFERENCES batches,
    outcome       row_outcome NOT NULL,
    cause         text NOT NULL,
    subscriptions bigint NOT NULL,
    example       text NOT NULL,
    PRIMARY KEY (batch_id, outcome, cause)
);
