-- Format 2. Keys, filters and the money check are columns; the rest of a row is a JSON document, and `format` says how
-- to read it. Documents are `json`, not `jsonb`: they are only ever read whole, so PostgreSQL need not take them
-- apart. Keywords are text, so a new one needs no migration.
--
-- The service converts the rows of format 1 between this file and the next, in the same transaction.
--
-- Nothing has a foreign key to its subscription. One statement writes a row with its parent, parents are never deleted,
-- and the checks would cost a tenth of a commit. `planshift verify` checks those links.

-- Format 1's release could store and acknowledge a change or a cancellation without moving its subscription. The caller
-- was told that it had happened, so it is finished here.
UPDATE subscriptions s SET
    version = c.version, updated_at = greatest(s.updated_at, c.created_at), slots_used = greatest(s.slots_used, c.slot + 1),
    state_version = CASE
        WHEN c.status IN ('scheduled', 'cancelled') THEN c.prior_state
        ELSE coalesce((SELECT prior_state FROM changes WHERE subscription_id = s.id AND id = c.reverts), c.version)
    END,
    pending_version = CASE WHEN c.status IN ('scheduled', 'cancelled') THEN c.version END,
    pending_at = CASE WHEN c.status IN ('scheduled', 'cancelled') THEN c.effective_at END
FROM changes c WHERE c.subscription_id = s.id AND c.version > s.version;
UPDATE subscriptions s SET
    version = s.version + 1, updated_at = greatest(s.updated_at, c.closed_at), pending_version = NULL, pending_at = NULL
FROM changes c WHERE (c.subscription_id, c.version) = (s.id, s.pending_version) AND c.status = 'cancelled';

DROP FUNCTION change_at_version, stored_answer;
DROP TYPE subscription_move, status_move, new_event, row_result;
DROP INDEX subscriptions_by_customer, subscriptions_falling_due, changes_by_id, changes_scheduled_ahead;
ALTER TABLE subscriptions RENAME TO format_1_subscriptions;
ALTER TABLE changes RENAME TO format_1_changes;
ALTER INDEX subscriptions_pkey RENAME TO format_1_subscriptions_pkey;
ALTER INDEX changes_pkey RENAME TO format_1_changes_pkey;

ALTER TABLE plans ADD format smallint, ADD document json, ALTER name DROP NOT NULL;

-- The one row that a change or a renewal updates.
CREATE TABLE subscriptions (
    id                   text COLLATE "C" PRIMARY KEY,
    customer_id          text COLLATE "C",
    metadata             jsonb NOT NULL,
    -- Of the request that created it: a repeated import recognises its own rows by this.
    signup_digest        bytea NOT NULL,
    created_at           timestamptz NOT NULL,
    -- Counts the writes. Each goes ahead only at the count that it read.
    stamp                bigint NOT NULL DEFAULT 0,
    bills_issued         bigint NOT NULL DEFAULT 0,
    -- Until a converted subscription is first written: time up to here was billed without this service.
    bills_from           timestamptz,
    -- No later than the next thing that time does to it.
    next_due_at          timestamptz,
    -- The rest repeats the document, for filters. The first three are the base plan's until `waiting_at`.
    plan_id              text COLLATE "C" NOT NULL,
    billing_period       text NOT NULL,
    billing_period_count smallint NOT NULL,
    currency             text NOT NULL,
    -- Every plan that it holds or is to hold, separated by commas.
    plan_ids             text NOT NULL,
    waiting_at           timestamptz,
    ends_at              timestamptz,
    starts_at            timestamptz NOT NULL,
    -- `trialing` until its first bill, and `paused` during a pause.
    idle_as              text,
    format               smallint NOT NULL,
    document             json NOT NULL
) WITH (fillfactor = 80, toast_tuple_target = 8160);

-- A subscription's id and its customer's, in one letter case. A search for a part of either reads every row, which is
-- quick only in a table this narrow.
CREATE TABLE subscription_names (
    id     text COLLATE "C" PRIMARY KEY,
    folded text COLLATE "C" NOT NULL
);

-- The state that each subscription was created in. Its history starts here.
CREATE TABLE origins (
    subscription_id text COLLATE "C" PRIMARY KEY,
    bills_from      timestamptz,
    format          smallint NOT NULL,
    state           json NOT NULL
);

CREATE TABLE changes (
    subscription_id text COLLATE "C" NOT NULL,
    version         bigint NOT NULL,
    id              uuid NOT NULL,
    kind            text NOT NULL,
    customer_id     text,
    metadata        jsonb NOT NULL,
    created_at      timestamptz NOT NULL,
    created_by      text NOT NULL,
    batch_id        uuid,
    reverts         uuid,
    -- The waiting changes that it cancelled.
    cancelled       json,
    -- Its figures, which are fixed once it no longer waits. `revision` is the subscription version that priced them.
    revision        bigint NOT NULL,
    effective_at    timestamptz NOT NULL,
    opening_balance numeric NOT NULL,
    charged         numeric NOT NULL,
    credited        numeric NOT NULL,
    first_billing   numeric NOT NULL,
    carry_forward   numeric NOT NULL,
    format          smallint NOT NULL,
    record          json NOT NULL,
    state           json NOT NULL,
    -- Its fate. `turn` is the subscription version at which it took effect.
    status          text NOT NULL,
    turn            bigint,
    closed_at       timestamptz,
    closed_by       text,
    reverted_by     uuid,
    -- Its cancellation was asked for, so no revert brings it back.
    withdrawn       boolean NOT NULL DEFAULT false,
    -- Once a hold is over, its metadata from before any confirmation, for the event that announced it.
    held_metadata   jsonb,
    PRIMARY KEY (subscription_id, version),
    CONSTRAINT money_is_conserved CHECK (
        first_billing + carry_forward = charged - credited + opening_balance
        AND least(first_billing, credited, -carry_forward, -opening_balance) >= 0
    )
) WITH (toast_tuple_target = 8160);

-- What a waiting change said before it was priced again, for the events that announced it so.
CREATE TABLE earlier_figures (
    subscription_id text COLLATE "C" NOT NULL,
    version         bigint NOT NULL,
    revision        bigint NOT NULL,
    closed_at       timestamptz,
    closed_by       text,
    format          smallint NOT NULL,
    record          json NOT NULL,
    PRIMARY KEY (subscription_id, version, revision)
);

CREATE TABLE bills (
    subscription_id text COLLATE "C" NOT NULL,
    -- From 1, with no gaps.
    number          bigint NOT NULL,
    customer_id     text,
    reason          text NOT NULL,
    due_at          timestamptz NOT NULL,
    total           numeric NOT NULL,
    format          smallint NOT NULL,
    document        json NOT NULL,
    PRIMARY KEY (subscription_id, number),
    CONSTRAINT only_refunds_are_negative CHECK (total >= 0 OR reason IN ('reversal', 'pay_out'))
) WITH (toast_tuple_target = 8160);

-- Names what may change rather than what may not, so that a column added later is history too.
CREATE FUNCTION keep_history() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    rest record := NEW;
BEGIN
    rest.status := OLD.status; rest.turn := OLD.turn; rest.reverted_by := OLD.reverted_by;
    rest.closed_at := OLD.closed_at; rest.closed_by := OLD.closed_by; rest.withdrawn := OLD.withdrawn;
    IF OLD.status = 'held' THEN
        rest.metadata := OLD.metadata; NEW.held_metadata := coalesce(OLD.held_metadata, OLD.metadata);
    END IF;
    IF NEW.revision > OLD.revision AND OLD.turn IS NULL AND NEW.status = 'scheduled' THEN
        INSERT INTO earlier_figures (subscription_id, version, revision, closed_at, closed_by, format, record)
        VALUES (OLD.subscription_id, OLD.version, OLD.revision, OLD.closed_at, OLD.closed_by, OLD.format, OLD.record);
        rest.revision := OLD.revision; rest.effective_at := OLD.effective_at;
        rest.opening_balance := OLD.opening_balance; rest.charged := OLD.charged; rest.credited := OLD.credited;
        rest.first_billing := OLD.first_billing; rest.carry_forward := OLD.carry_forward;
        rest.format := OLD.format; rest.record := OLD.record; rest.state := OLD.state;
    END IF;
    IF rest *<> OLD OR NEW.turn IS DISTINCT FROM coalesce(OLD.turn, NEW.turn) THEN
        RAISE EXCEPTION 'rows of changes are history and cannot be altered' USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN NEW;
END
$$;

CREATE TRIGGER figures_are_fixed BEFORE UPDATE ON changes FOR EACH ROW EXECUTE FUNCTION keep_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE ON changes EXECUTE FUNCTION refuse_to_rewrite_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE ON origins EXECUTE FUNCTION refuse_to_rewrite_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE ON earlier_figures EXECUTE FUNCTION refuse_to_rewrite_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE ON bills EXECUTE FUNCTION refuse_to_rewrite_history();

-- An event names a change by its version, or a bill by its number. Without a revision it means the first figures.
ALTER TABLE event_outbox
    ALTER type TYPE text, ALTER version DROP NOT NULL, ADD revision bigint, ADD bill_number bigint, ADD due_at timestamptz;
ALTER TABLE events
    ALTER type TYPE text, ALTER version DROP NOT NULL, ADD revision bigint, ADD bill_number bigint, ADD due_at timestamptz;

-- Which recipe made the digest (src/wire/fingerprint.rs).
ALTER TABLE idempotency_keys ADD recipe smallint NOT NULL DEFAULT 1;

DROP INDEX webhook_deliveries_due, webhook_deliveries_open, batches_at_work;
ALTER TABLE webhook_deliveries ALTER status DROP DEFAULT, ALTER status TYPE text, ALTER status SET DEFAULT 'pending';

-- A batch has a target and a request, or else an order in its document.
ALTER TABLE batches
    ALTER status TYPE text, ALTER target_plan_id DROP NOT NULL, ALTER request DROP NOT NULL,
    ADD keep_pending boolean NOT NULL DEFAULT false, ADD format smallint NOT NULL DEFAULT 2, ADD document json,
    -- Null once it is committed, and on the batches of format 1, which were made to be kept.
    ADD purge_at timestamptz,
    ADD unknown_exclusions bigint NOT NULL DEFAULT 0,
    ADD moves_interval bigint NOT NULL DEFAULT 0, ADD moves_billing_day bigint NOT NULL DEFAULT 0,
    ADD undone_by text, ADD undone bigint NOT NULL DEFAULT 0, ADD not_undone bigint NOT NULL DEFAULT 0,
    ADD CONSTRAINT no_row_is_undone_twice CHECK (undone + not_undone <= committed);
ALTER TABLE batch_chunks ALTER stage DROP DEFAULT, ALTER stage TYPE text, ALTER stage SET DEFAULT 'pricing';
ALTER TABLE batch_rows
    ALTER outcome TYPE text, ADD format smallint NOT NULL DEFAULT 2, ADD review json,
    ADD moves_interval boolean NOT NULL DEFAULT false, ADD moves_billing_day boolean NOT NULL DEFAULT false;
ALTER TABLE batch_totals ALTER outcome TYPE text, ADD carry_forward numeric NOT NULL DEFAULT 0;
UPDATE batch_totals t SET carry_forward = CASE t.outcome WHEN 'priced' THEN r.priced ELSE coalesce(r.committed, 0) END
FROM (
    SELECT batch_id, currency, sum(carry_forward) AS priced, sum(carry_forward) FILTER (WHERE outcome = 'committed') AS committed
    FROM batch_rows WHERE carry_forward < 0 GROUP BY batch_id, currency
) r
WHERE (r.batch_id, r.currency) = (t.batch_id, t.currency);
ALTER TABLE batch_causes ALTER outcome TYPE text;
