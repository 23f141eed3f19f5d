-- The service reads and writes whole rows of these tables as composite values (src/store/rows), so a row
-- struct lists its table's columns in order.
--
-- A record and a state's rate plans have no foreign key to their parent. One statement writes them with it, parents are
-- never deleted, and the checks would cost a tenth of a commit. `planshift verify` checks those links.

CREATE TYPE billing_period AS ENUM ('DAILY', 'WEEKLY', 'MONTHLY', 'QUARTERLY', 'HALF_YEARLY', 'ANNUAL');
CREATE TYPE billing_cycle AS ENUM ('anniversary', 'calendar');
CREATE TYPE billing_cadence AS ENUM ('RECURRING', 'ONETIME');
CREATE TYPE billing_timing AS ENUM ('advance', 'arrears');
CREATE TYPE proration_unit AS ENUM ('day', 'second');
CREATE TYPE change_kind AS ENUM ('plan_change', 'add_on_added', 'add_on_removed', 'subscription_ended', 'reversal');
CREATE TYPE change_status AS ENUM ('scheduled', 'applied', 'cancelled', 'reverted');
CREATE TYPE sub_type AS ENUM ('Upgrade', 'Downgrade', 'Crossgrade', 'PlanChanged');
CREATE TYPE change_type AS ENUM ('upgrade', 'downgrade', 'lateral');
CREATE TYPE effective_policy AS ENUM ('EffectiveImmediately', 'EffectiveEndOfBillingPeriod', 'SpecificDate');
CREATE TYPE line_kind AS ENUM ('credit', 'charge', 'arrears', 'deferred_charge');

CREATE TABLE plans (
    id            text COLLATE "C" PRIMARY KEY,
    name          text NOT NULL,
    number        text COLLATE "C" CONSTRAINT plan_number_is_unique UNIQUE,
    catalog_group text,
    grade         integer,
    self_serve    boolean NOT NULL,
    archived      boolean NOT NULL,
    created_at    timestamptz NOT NULL,
    CONSTRAINT grade_needs_a_group CHECK (grade IS NULL OR catalog_group IS NOT NULL)
);

CREATE TABLE prices (
    plan_id              text COLLATE "C" NOT NULL REFERENCES plans,
    position             integer NOT NULL,
    currency             text NOT NULL,
    billing_period       billing_period NOT NULL,
    billing_period_count smallint NOT NULL CHECK (billing_period_count BETWEEN 1 AND 1000),
    amount               numeric NOT NULL CHECK (amount >= 0),
    billing_timing       billing_timing NOT NULL,
    PRIMARY KEY (plan_id, currency, billing_period, billing_period_count)
);

-- The one row that a change updates. Every write is guarded by `version`.
CREATE TABLE subscriptions (
    id               text COLLATE "C" PRIMARY KEY,
    customer_id      text COLLATE "C",
    currency         text NOT NULL,
    timezone         text NOT NULL,
    proration_unit   proration_unit NOT NULL,
    start_at         timestamptz NOT NULL,
    discount_percent numeric NOT NULL,
    tax_percent      numeric NOT NULL,
    metadata         jsonb NOT NULL,
    -- Of the request that created it: a repeated import recognises its own rows by this.
    signup_digest    bytea NOT NULL,
    created_at       timestamptz NOT NULL,
    version          bigint NOT NULL,
    updated_at       timestamptz NOT NULL,
    slots_used       integer NOT NULL,
    -- The state in force, and the one that takes over at `pending_at`. A revert points back to an earlier state.
    state_version    bigint NOT NULL,
    pending_version  bigint,
    pending_at       timestamptz,
    CONSTRAINT percentages_are_in_range CHECK (discount_percent BETWEEN 0 AND 100 AND tax_percent BETWEEN 0 AND 100),
    CONSTRAINT pending_has_an_instant CHECK ((pending_version IS NULL) = (pending_at IS NULL))
) WITH (fillfactor = 80);

CREATE INDEX subscriptions_by_customer ON subscriptions (customer_id, id) WHERE customer_id IS NOT NULL;
CREATE INDEX subscriptions_falling_due ON subscriptions (pending_at) WHERE pending_at IS NOT NULL;

-- A subscription as its creation (version 1) or one change left it. Later renewals are computed, never stored.
CREATE TABLE states (
    subscription_id text COLLATE "C" NOT NULL REFERENCES subscriptions,
    version         bigint NOT NULL,
    priced_through  timestamptz NOT NULL,
    balance         numeric NOT NULL CHECK (balance <= 0),
    trial_end       timestamptz,
    last_change_at  timestamptz,
    ended_at        timestamptz,
    PRIMARY KEY (subscription_id, version)
);

CREATE INDEX states_ended ON states (subscription_id, version) WHERE ended_at IS NOT NULL;

CREATE TABLE rate_plans (
    subscription_id      text COLLATE "C" NOT NULL,
    version              bigint NOT NULL,
    slot                 integer NOT NULL,
    revision             bigint NOT NULL,
    number               text NOT NULL,
    plan_id              text COLLATE "C" NOT NULL REFERENCES plans,
    unit_amount          numeric NOT NULL,
    quantity             integer NOT NULL,
    billing_period       billing_period NOT NULL,
    billing_period_count smallint NOT NULL,
    billing_cycle        billing_cycle NOT NULL,
    billing_cadence      billing_cadence NOT NULL,
    billing_timing       billing_timing NOT NULL,
    anchor_at            timestamptz NOT NULL,
    anchor_wall_time     timestamp NOT NULL,
    anchor_day_of_month  smallint NOT NULL,
    span_start           timestamptz NOT NULL,
    span_end             timestamptz NOT NULL,
    span_paid            numeric NOT NULL,
    span_owed            numeric NOT NULL,
    span_begun           boolean NOT NULL,
    PRIMARY KEY (subscription_id, version, slot),
    CONSTRAINT terms_are_in_range CHECK (
        unit_amount >= 0 AND quantity BETWEEN 1 AND 1000000 AND billing_period_count BETWEEN 1 AND 1000
    ),
    CONSTRAINT span_is_sound CHECK (span_start < span_end AND span_paid >= 0 AND span_owed >= 0)
);

-- Lines are only ever read with their record and never change, so they are stored in its row.
CREATE TYPE change_line AS (
    kind line_kind, plan_id text, plan_name text, quantity integer, start_at timestamptz, end_at timestamptz,
    basis numeric, part bigint, whole bigint, amount numeric, tax numeric, reverses boolean
);

CREATE TABLE changes (
    subscription_id       text COLLATE "C" NOT NULL,
    version               bigint NOT NULL,
    id                    uuid NOT NULL,
    kind                  change_kind NOT NULL,
    prior_state           bigint NOT NULL,
    from_plan_id          text COLLATE "C",
    to_plan_id            text COLLATE "C",
    sub_type              sub_type NOT NULL,
    change_type           change_type NOT NULL,
    effective_policy      effective_policy NOT NULL,
    effective_at          timestamptz NOT NULL,
    first_interval_starts date NOT NULL,
    next_interval_starts  date NOT NULL,
    credit_days           integer NOT NULL,
    currency              text NOT NULL,
    timezone              text NOT NULL,
    proration_unit        proration_unit NOT NULL,
    slot                  integer NOT NULL,
    revision              bigint NOT NULL,
    unit_amount           numeric NOT NULL,
    quantity              integer NOT NULL,
    billing_period        billing_period NOT NULL,
    billing_period_count  smallint NOT NULL,
    billing_cycle         billing_cycle NOT NULL,
    billing_cadence       billing_cadence NOT NULL,
    billing_timing        billing_timing NOT NULL,
    charge                numeric NOT NULL,
    deferred              numeric NOT NULL,
    arrears               numeric NOT NULL,
    credit                numeric NOT NULL,
    opening_balance       numeric NOT NULL,
    credit_applied        numeric NOT NULL,
    first_billing         numeric NOT NULL,
    carry_forward         numeric NOT NULL,
    refund                numeric NOT NULL,
    credit_tax            numeric NOT NULL,
    charge_tax            numeric NOT NULL,
    lines                 change_line[] NOT NULL,
    warnings              text[] NOT NULL,
    billing_started       boolean NOT NULL,
    metadata              jsonb NOT NULL,
    created_at            timestamptz NOT NULL,
    created_by            text NOT NULL,
    batch_id              uuid,
    reverts               uuid,
    -- Only these four may change.
    status                change_status NOT NULL,
    closed_at             timestamptz,
    closed_by             text,
    reverted_by           uuid,
    PRIMARY KEY (subscription_id, version),
    CONSTRAINT amounts_have_their_signs CHECK (
        least(charge, deferred, arrears, credit, credit_applied, first_billing, refund, credit_tax, charge_tax) >= 0
        AND greatest(opening_balance, carry_forward) <= 0
    ),
    CONSTRAINT money_is_conserved CHECK (
        first_billing + carry_forward
        = charge - deferred + arrears - CASE credit_days WHEN 0 THEN credit ELSE 0 END + opening_balance
    )
);

-- Not unique: a sharded table cannot enforce a key that leaves out the subscription's id.
CREATE INDEX changes_by_id ON changes (id);
CREATE INDEX changes_scheduled_ahead ON changes (id) WHERE created_at < effective_at;

-- A statement pays to open every table that it names, used or not. Behind a function, a rarely needed one costs nothing.
-- Being stable, it reads from the statement's own snapshot.
CREATE FUNCTION change_at_version(text, bigint) RETURNS changes LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (SELECT c FROM changes c WHERE c.subscription_id = $1 COLLATE "C" AND c.version = $2);
END
$$;

CREATE FUNCTION refuse_to_rewrite_history() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'rows of % are history and cannot be altered', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END
$$;

CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE OF
    subscription_id, version, id, kind, prior_state, from_plan_id, to_plan_id, sub_type, change_type, effective_policy,
    effective_at, first_interval_starts, next_interval_starts, credit_days, currency, timezone, proration_unit, slot,
    revision, unit_amount, quantity, billing_period, billing_period_count, billing_cycle, billing_cadence,
    billing_timing, charge, deferred, arrears, credit, opening_balance, credit_applied, first_billing, carry_forward,
    refund, credit_tax, charge_tax, lines, warnings, billing_started, metadata, created_at, created_by, batch_id, reverts
    ON changes EXECUTE FUNCTION refuse_to_rewrite_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE ON states EXECUTE FUNCTION refuse_to_rewrite_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE ON rate_plans EXECUTE FUNCTION refuse_to_rewrite_history();

-- Arguments of the one statement that writes changes (src/store/write.sql).
CREATE TYPE subscription_move AS (
    id text COLLATE "C", expected_version bigint, version bigint, updated_at timestamptz, slots_used integer,
    state_version bigint, pending_version bigint, pending_at timestamptz
);
CREATE TYPE status_move AS (
    subscription_id text COLLATE "C", version bigint, status change_status, closed_at timestamptz, closed_by text,
    reverted_by uuid
);
