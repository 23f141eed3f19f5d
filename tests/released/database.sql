SET check_function_bodies = false;
CREATE TYPE public.batch_status AS ENUM (
    'pricing',
    'ready',
    'committing',
    'done',
    'cancelled'
);
CREATE TYPE public.billing_cadence AS ENUM (
    'RECURRING',
    'ONETIME'
);
CREATE TYPE public.billing_cycle AS ENUM (
    'anniversary',
    'calendar'
);
CREATE TYPE public.billing_period AS ENUM (
    'DAILY',
    'WEEKLY',
    'MONTHLY',
    'QUARTERLY',
    'HALF_YEARLY',
    'ANNUAL'
);
CREATE TYPE public.billing_timing AS ENUM (
    'advance',
    'arrears'
);
CREATE TYPE public.change_kind AS ENUM (
    'plan_change',
    'add_on_added',
    'add_on_removed',
    'subscription_ended',
    'reversal'
);
CREATE TYPE public.line_kind AS ENUM (
    'credit',
    'charge',
    'arrears',
    'deferred_charge'
);
CREATE TYPE public.change_line AS (
	kind public.line_kind,
	plan_id text,
	plan_name text,
	quantity integer,
	start_at timestamp with time zone,
	end_at timestamp with time zone,
	basis numeric,
	part bigint,
	whole bigint,
	amount numeric,
	tax numeric,
	reverses boolean
);
CREATE TYPE public.change_status AS ENUM (
    'scheduled',
    'applied',
    'cancelled',
    'reverted'
);
CREATE TYPE public.change_type AS ENUM (
    'upgrade',
    'downgrade',
    'lateral'
);
CREATE TYPE public.delivery_status AS ENUM (
    'pending',
    'delivered',
    'failed'
);
CREATE TYPE public.effective_policy AS ENUM (
    'EffectiveImmediately',
    'EffectiveEndOfBillingPeriod',
    'SpecificDate'
);
CREATE TYPE public.event_type AS ENUM (
    'change.scheduled',
    'change.applied',
    'change.cancelled',
    'change.reverted'
);
CREATE TYPE public.new_event AS (
	subscription_id text COLLATE pg_catalog."C",
	version bigint,
	type public.event_type,
	created_at timestamp with time zone
);
CREATE TYPE public.proration_unit AS ENUM (
    'day',
    'second'
);
CREATE TYPE public.row_outcome AS ENUM (
    'priced',
    'refused',
    'committed',
    'skipped'
);
CREATE TYPE public.row_result AS (
	subscription_id text COLLATE pg_catalog."C",
	outcome public.row_outcome,
	cause text,
	detail text,
	change_id uuid
);
CREATE TYPE public.status_move AS (
	subscription_id text COLLATE pg_catalog."C",
	version bigint,
	status public.change_status,
	closed_at timestamp with time zone,
	closed_by text,
	reverted_by uuid
);
CREATE TYPE public.sub_type AS ENUM (
    'Upgrade',
    'Downgrade',
    'Crossgrade',
    'PlanChanged'
);
CREATE TYPE public.subscription_move AS (
	id text COLLATE pg_catalog."C",
	expected_version bigint,
	version bigint,
	updated_at timestamp with time zone,
	slots_used integer,
	state_version bigint,
	pending_version bigint,
	pending_at timestamp with time zone
);
CREATE TABLE public.changes (
    subscription_id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    id uuid NOT NULL,
    kind public.change_kind NOT NULL,
    prior_state bigint NOT NULL,
    from_plan_id text COLLATE pg_catalog."C",
    to_plan_id text COLLATE pg_catalog."C",
    sub_type public.sub_type NOT NULL,
    change_type public.change_type NOT NULL,
    effective_policy public.effective_policy NOT NULL,
    effective_at timestamp with time zone NOT NULL,
    first_interval_starts date NOT NULL,
    next_interval_starts date NOT NULL,
    credit_days integer NOT NULL,
    currency text NOT NULL,
    timezone text NOT NULL,
    proration_unit public.proration_unit NOT NULL,
    slot integer NOT NULL,
    revision bigint NOT NULL,
    unit_amount numeric NOT NULL,
    quantity integer NOT NULL,
    billing_period public.billing_period NOT NULL,
    billing_period_count smallint NOT NULL,
    billing_cycle public.billing_cycle NOT NULL,
    billing_cadence public.billing_cadence NOT NULL,
    billing_timing public.billing_timing NOT NULL,
    charge numeric NOT NULL,
    deferred numeric NOT NULL,
    arrears numeric NOT NULL,
    credit numeric NOT NULL,
    opening_balance numeric NOT NULL,
    credit_applied numeric NOT NULL,
    first_billing numeric NOT NULL,
    carry_forward numeric NOT NULL,
    refund numeric NOT NULL,
    credit_tax numeric NOT NULL,
    charge_tax numeric NOT NULL,
    lines public.change_line[] NOT NULL,
    warnings text[] NOT NULL,
    billing_started boolean NOT NULL,
    metadata jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    created_by text NOT NULL,
    batch_id uuid,
    reverts uuid,
    status public.change_status NOT NULL,
    closed_at timestamp with time zone,
    closed_by text,
    reverted_by uuid,
    CONSTRAINT amounts_have_their_signs CHECK (((LEAST(charge, deferred, arrears, credit, credit_applied, first_billing, refund, credit_tax, charge_tax) >= (0)::numeric) AND (GREATEST(opening_balance, carry_forward) <= (0)::numeric))),
    CONSTRAINT money_is_conserved CHECK (((first_billing + carry_forward) = ((((charge - deferred) + arrears) -
CASE credit_days
    WHEN 0 THEN credit
    ELSE (0)::numeric
END) + opening_balance)))
);
CREATE FUNCTION public.change_at_version(text, bigint) RETURNS public.changes
    LANGUAGE plpgsql STABLE
    AS $_$
BEGIN
    RETURN (SELECT c FROM changes c WHERE c.subscription_id = $1 COLLATE "C" AND c.version = $2);
END
$_$;
CREATE FUNCTION public.refuse_to_rewrite_history() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION 'rows of % are history and cannot be altered', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END
$$;
CREATE TABLE public.idempotency_keys (
    caller text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    digest bytea NOT NULL,
    status smallint NOT NULL,
    location text,
    etag text,
    body bytea NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE FUNCTION public.stored_answer(text, text) RETURNS public.idempotency_keys
    LANGUAGE plpgsql STABLE
    AS $_$
BEGIN
    RETURN (SELECT k FROM idempotency_keys k WHERE k.caller = $1 COLLATE "C" AND k.key = $2 COLLATE "C");
END
$_$;
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.batch_causes (
    batch_id uuid NOT NULL,
    outcome public.row_outcome NOT NULL,
    cause text NOT NULL,
    subscriptions bigint NOT NULL,
    example text NOT NULL
);
CREATE TABLE public.batch_chunks (
    batch_id uuid NOT NULL,
    chunk integer NOT NULL,
    stage public.batch_status DEFAULT 'pricing'::public.batch_status NOT NULL,
    subscription_ids text[] NOT NULL
);
ALTER TABLE ONLY public.batch_chunks ALTER COLUMN subscription_ids SET STORAGE EXTERNAL;
CREATE TABLE public.batch_rows (
    batch_id uuid NOT NULL,
    subscription_id text NOT NULL COLLATE pg_catalog."C",
    outcome public.row_outcome NOT NULL,
    cause text,
    detail text,
    customer_id text,
    currency text,
    from_plan_id text,
    effective_at timestamp with time zone,
    pinned boolean NOT NULL,
    credit numeric,
    charge numeric,
    amount_due numeric,
    carry_forward numeric,
    mrr_change numeric,
    digest bytea,
    change_id uuid
);
CREATE TABLE public.batch_totals (
    batch_id uuid NOT NULL,
    outcome public.row_outcome NOT NULL,
    currency text NOT NULL,
    subscriptions bigint NOT NULL,
    credit numeric NOT NULL,
    charge numeric NOT NULL,
    amount_due numeric NOT NULL,
    mrr_change numeric NOT NULL
);
CREATE TABLE public.batches (
    id uuid NOT NULL,
    status public.batch_status NOT NULL,
    filter jsonb NOT NULL,
    listed_ids integer,
    target_plan_id text NOT NULL COLLATE pg_catalog."C",
    request jsonb NOT NULL,
    metadata jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    created_by text NOT NULL,
    committed_by text,
    pinned boolean DEFAULT false NOT NULL,
    total bigint DEFAULT 0 NOT NULL,
    priced bigint DEFAULT 0 NOT NULL,
    refused bigint DEFAULT 0 NOT NULL,
    committed bigint DEFAULT 0 NOT NULL,
    skipped bigint DEFAULT 0 NOT NULL,
    CONSTRAINT no_row_counts_twice CHECK ((((priced + refused) <= total) AND ((committed + skipped) <= priced)))
);
CREATE TABLE public.event_outbox (
    subscription_id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    type public.event_type NOT NULL,
    created_at timestamp with time zone NOT NULL,
    arrival bigint NOT NULL
)
WITH (autovacuum_vacuum_scale_factor='0', autovacuum_vacuum_threshold='10000');
ALTER TABLE public.event_outbox ALTER COLUMN arrival ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.event_outbox_arrival_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.events (
    "position" bigint NOT NULL,
    subscription_id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    type public.event_type NOT NULL,
    created_at timestamp with time zone NOT NULL
);
CREATE TABLE public.plans (
    id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    number text COLLATE pg_catalog."C",
    catalog_group text,
    grade integer,
    self_serve boolean NOT NULL,
    archived boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT grade_needs_a_group CHECK (((grade IS NULL) OR (catalog_group IS NOT NULL)))
);
CREATE TABLE public.prices (
    plan_id text NOT NULL COLLATE pg_catalog."C",
    "position" integer NOT NULL,
    currency text NOT NULL,
    billing_period public.billing_period NOT NULL,
    billing_period_count smallint NOT NULL,
    amount numeric NOT NULL,
    billing_timing public.billing_timing NOT NULL,
    CONSTRAINT prices_amount_check CHECK ((amount >= (0)::numeric)),
    CONSTRAINT prices_billing_period_count_check CHECK (((billing_period_count >= 1) AND (billing_period_count <= 1000)))
);
CREATE TABLE public.rate_plans (
    subscription_id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    slot integer NOT NULL,
    revision bigint NOT NULL,
    number text NOT NULL,
    plan_id text NOT NULL COLLATE pg_catalog."C",
    unit_amount numeric NOT NULL,
    quantity integer NOT NULL,
    billing_period public.billing_period NOT NULL,
    billing_period_count smallint NOT NULL,
    billing_cycle public.billing_cycle NOT NULL,
    billing_cadence public.billing_cadence NOT NULL,
    billing_timing public.billing_timing NOT NULL,
    anchor_at timestamp with time zone NOT NULL,
    anchor_wall_time timestamp without time zone NOT NULL,
    anchor_day_of_month smallint NOT NULL,
    span_start timestamp with time zone NOT NULL,
    span_end timestamp with time zone NOT NULL,
    span_paid numeric NOT NULL,
    span_owed numeric NOT NULL,
    span_begun boolean NOT NULL,
    CONSTRAINT span_is_sound CHECK (((span_start < span_end) AND (span_paid >= (0)::numeric) AND (span_owed >= (0)::numeric))),
    CONSTRAINT terms_are_in_range CHECK (((unit_amount >= (0)::numeric) AND ((quantity >= 1) AND (quantity <= 1000000)) AND ((billing_period_count >= 1) AND (billing_period_count <= 1000))))
);
CREATE TABLE public.signing_secret (
    singleton boolean DEFAULT true NOT NULL,
    secret bytea NOT NULL,
    CONSTRAINT signing_secret_secret_check CHECK ((length(secret) >= 32)),
    CONSTRAINT signing_secret_singleton_check CHECK (singleton)
);
CREATE TABLE public.states (
    subscription_id text NOT NULL COLLATE pg_catalog."C",
    version bigint NOT NULL,
    priced_through timestamp with time zone NOT NULL,
    balance numeric NOT NULL,
    trial_end timestamp with time zone,
    last_change_at timestamp with time zone,
    ended_at timestamp with time zone,
    CONSTRAINT states_balance_check CHECK ((balance <= (0)::numeric))
);
CREATE TABLE public.subscriptions (
    id text NOT NULL COLLATE pg_catalog."C",
    customer_id text COLLATE pg_catalog."C",
    currency text NOT NULL,
    timezone text NOT NULL,
    proration_unit public.proration_unit NOT NULL,
    start_at timestamp with time zone NOT NULL,
    discount_percent numeric NOT NULL,
    tax_percent numeric NOT NULL,
    metadata jsonb NOT NULL,
    signup_digest bytea NOT NULL,
    created_at timestamp with time zone NOT NULL,
    version bigint NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    slots_used integer NOT NULL,
    state_version bigint NOT NULL,
    pending_version bigint,
    pending_at timestamp with time zone,
    CONSTRAINT pending_has_an_instant CHECK (((pending_version IS NULL) = (pending_at IS NULL))),
    CONSTRAINT percentages_are_in_range CHECK ((((discount_percent >= (0)::numeric) AND (discount_percent <= (100)::numeric)) AND ((tax_percent >= (0)::numeric) AND (tax_percent <= (100)::numeric))))
)
WITH (fillfactor='80');
CREATE TABLE public.webhook_deliveries (
    "position" bigint NOT NULL,
    status public.delivery_status DEFAULT 'pending'::public.delivery_status NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    queued_at timestamp with time zone DEFAULT now() NOT NULL,
    next_attempt_at timestamp with time zone DEFAULT now() NOT NULL,
    last_attempt_at timestamp with time zone,
    last_error text
);
INSERT INTO public._sqlx_migrations VALUES
	(1, 'subscriptions and changes', '2026-12-21 02:39:08.565002+00', true, '\x9f719e9b09fc52f8aa5a5501ca9f7dccc7ce2f289e78dc5e36ff7e2bcb25532dc8e1d11c2ab7c6f465ec7e9bf5392745', 21702462),
	(2, 'keys and events', '2026-12-21 02:39:08.589522+00', true, '\x8e37d0113d3084103e427b126e314c354a8c7c8113017c4e7b509af1795b41c6654cbc0cad809a5606b8dc877e1f42d5', 11706619),
	(3, 'batches', '2026-12-21 02:39:08.602005+00', true, '\xb037cc6db795630bce2d3c63be0115521cd01a2ed676317e9dc29cfacf33cfab208fee2721ada9c5ae8ceced34574ac8', 12283948);
INSERT INTO public.batch_causes VALUES
	('01a29677-9665-73ab-89f8-96517670761f', 'refused', 'subscription_ended', 1, 'the subscription has ended by the time the change would take effect'),
	('01a29677-97b4-705b-9c37-6a877d033964', 'refused', 'no_change', 1, 'the request alters none of plan, unit amount, quantity, period, count, cycle or cadence');
INSERT INTO public.batch_chunks VALUES
	('01a29677-9665-73ab-89f8-96517670761f', 0, 'done', '{batch-risen,ended}'),
	('01a29677-972e-7381-8ef5-a979028d9379', 0, 'committing', '{batch-pinned}'),
	('01a29677-97b4-705b-9c37-6a877d033964', 0, 'committing', '{batch-pinned,batch-refused,batch-waiting}'),
	('01a29677-9831-77f4-af00-1494a714d389', 0, 'committing', '{batch-rise}');
INSERT INTO public.batch_rows VALUES
	('01a29677-9665-73ab-89f8-96517670761f', 'ended', 'refused', 'subscription_ended', 'the subscription has ended by the time the change would take effect', 'acme', 'USD', 'pro', NULL, false, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	('01a29677-9665-73ab-89f8-96517670761f', 'batch-risen', 'committed', NULL, NULL, NULL, 'USD', 'basic', '2026-12-01 00:00:00+00', false, 0, 11.00, 11.00, 0, 1.00, '\x573234dc8a69d0f499afb6aff972db2a', '01a29677-96c7-70bb-89bd-f23e362c5301'),
	('01a29677-972e-7381-8ef5-a979028d9379', 'batch-pinned', 'priced', NULL, NULL, NULL, 'USD', 'basic', '2026-11-16 00:00:00+00', true, 5.00, 90.00, 85.00, 0, 80.00, '\xf255db950cd5edb084979d3f25d04bc9', NULL),
	('01a29677-97b4-705b-9c37-6a877d033964', 'batch-pinned', 'priced', NULL, NULL, NULL, 'USD', 'basic', '2026-11-16 00:00:00+00', true, 5.00, 30.00, 25.00, 0, 20.00, '\xafd0ebead6fca0a3cb0b525d73d6034f', NULL),
	('01a29677-97b4-705b-9c37-6a877d033964', 'batch-refused', 'refused', 'no_change', 'the request alters none of plan, unit amount, quantity, period, count, cycle or cadence', 'acme', 'USD', 'pro', NULL, false, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
	('01a29677-97b4-705b-9c37-6a877d033964', 'batch-waiting', 'priced', NULL, NULL, NULL, 'USD', 'max', '2026-12-01 00:00:00+00', false, 0, 30.00, 30.00, 0, -60.00, '\xece91e23e6638fb6e79b777a6a759b93', NULL),
	('01a29677-9831-77f4-af00-1494a714d389', 'batch-rise', 'priced', NULL, NULL, NULL, 'USD', 'basic', '2026-12-01 00:00:00+00', false, 0, 11.00, 11.00, 0, 1.00, '\x573234dc8a69d0f499afb6aff972db2a', NULL);
INSERT INTO public.batch_totals VALUES
	('01a29677-9665-73ab-89f8-96517670761f', 'priced', 'USD', 1, 0, 11.00, 11.00, 1.00),
	('01a29677-9665-73ab-89f8-96517670761f', 'committed', 'USD', 1, 0, 11.00, 11.00, 1.00),
	('01a29677-972e-7381-8ef5-a979028d9379', 'priced', 'USD', 1, 5.00, 90.00, 85.00, 80.00),
	('01a29677-97b4-705b-9c37-6a877d033964', 'priced', 'USD', 2, 5.00, 60.00, 55.00, -40.00),
	('01a29677-9831-77f4-af00-1494a714d389', 'priced', 'USD', 1, 0, 11.00, 11.00, 1.00);
INSERT INTO public.batches VALUES
	('01a29677-9665-73ab-89f8-96517670761f', 'done', '{"plan_id": null, "currency": "USD", "billing_period": null, "subscription_ids": null, "billing_period_count": null}', 2, 'basic', '{"cycle": "anniversary", "round": null, "anchor": "reset", "timing": "end_of_period", "cadence": "RECURRING", "prorate": "price", "interval": ["MONTHLY", 1], "quantity": null, "selector": {"rate_plan_id": null, "product_rate_plan_id": null, "product_rate_plan_number": null, "subscription_rate_plan_number": null}, "sub_type": null, "end_trial": false, "proration": "create_prorations", "new_number": null, "unit_amount": "11", "stated_plan_id": null, "replace_pending": false, "stated_plan_number": null}', '{"why": "rise"}', '2026-11-16 12:00:00+00', 'ops', 'ops', false, 2, 1, 1, 1, 0),
	('01a29677-972e-7381-8ef5-a979028d9379', 'cancelled', '{"plan_id": null, "currency": "USD", "billing_period": null, "subscription_ids": null, "billing_period_count": null}', 1, 'max', '{"cycle": "anniversary", "round": null, "anchor": "reset", "timing": "by_grade", "cadence": "RECURRING", "prorate": "price", "interval": ["MONTHLY", 1], "quantity": null, "selector": {"rate_plan_id": null, "product_rate_plan_id": null, "product_rate_plan_number": null, "subscription_rate_plan_number": null}, "sub_type": null, "end_trial": false, "proration": "create_prorations", "new_number": null, "unit_amount": null, "stated_plan_id": null, "replace_pending": false, "stated_plan_number": null}', '{}', '2026-11-16 12:00:00+00', 'ops', NULL, true, 1, 1, 0, 0, 0),
	('01a29677-97b4-705b-9c37-6a877d033964', 'ready', '{"plan_id": null, "currency": "USD", "billing_period": null, "subscription_ids": null, "billing_period_count": null}', 3, 'pro', '{"cycle": "anniversary", "round": null, "anchor": "reset", "timing": "by_grade", "cadence": "RECURRING", "prorate": "price", "interval": ["MONTHLY", 1], "quantity": null, "selector": {"rate_plan_id": null, "product_rate_plan_id": null, "product_rate_plan_number": null, "subscription_rate_plan_number": null}, "sub_type": null, "end_trial": false, "proration": "create_prorations", "new_number": null, "unit_amount": null, "stated_plan_id": null, "replace_pending": false, "stated_plan_number": null}', '{}', '2026-11-16 12:00:00+00', 'ops', NULL, true, 3, 2, 1, 0, 0),
	('01a29677-9831-77f4-af00-1494a714d389', 'ready', '{"plan_id": null, "currency": "USD", "billing_period": null, "subscription_ids": null, "billing_period_count": null}', 1, 'basic', '{"cycle": "anniversary", "round": null, "anchor": "reset", "timing": "end_of_period", "cadence": "RECURRING", "prorate": "price", "interval": ["MONTHLY", 1], "quantity": null, "selector": {"rate_plan_id": null, "product_rate_plan_id": null, "product_rate_plan_number": null, "subscription_rate_plan_number": null}, "sub_type": null, "end_trial": false, "proration": "create_prorations", "new_number": null, "unit_amount": "11", "stated_plan_id": null, "replace_pending": false, "stated_plan_number": null}', '{"why": "rise"}', '2026-11-16 12:00:00+00', 'ops', NULL, false, 1, 1, 0, 0, 0);
INSERT INTO public.changes VALUES
	('boundary', 2, '01a29677-93fc-77e4-9b51-2b5d79ea12dc', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-11-01 00:00:00+00', '2026-11-01', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 0, 0, 0, 10.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-11-01 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,30,30,10.00,0,f)"}', '{}', true, '{}', '2026-10-01 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('boundary-reverted', 2, '01a29677-942c-731d-8228-bbc557da6455', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-11-01 00:00:00+00', '2026-11-01', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 0, 0, 0, 10.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-11-01 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,30,30,10.00,0,f)"}', '{}', true, '{}', '2026-10-01 12:00:00+00', 'ops', NULL, NULL, 'reverted', '2026-11-11 12:00:00+00', 'ops', '01a29677-95b7-7389-be54-08254d264e90'),
	('boundary-reverted', 4, '01a29677-95b7-7389-be54-08254d264e90', 'reversal', 2, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 1, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 0, 0, 0, 30.00, 0, 10.00, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-01 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,30,30,10.00,0,t)","(charge,pro,Pro,1,\"2026-11-01 00:00:00+00\",\"2026-12-01 00:00:00+00\",30.00,30,30,30.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, '01a29677-942c-731d-8228-bbc557da6455', 'applied', NULL, NULL, NULL),
	('reverted', 2, '01a29677-95b9-772e-b72c-cc454d73f1de', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 6.67, 0, 6.67, 23.33, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,20,30,6.67,0,f)","(charge,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",30.00,30,30,30.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'reverted', '2026-11-11 12:00:00+00', 'ops', '01a29677-95bf-7727-b7c0-8235610eadb5'),
	('reverted', 3, '01a29677-95bf-7727-b7c0-8235610eadb5', 'reversal', 2, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 1, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 6.67, 0, 0, 6.67, 0, 6.67, 0, 0, 23.33, 0, 0, '{"(charge,basic,Basic,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,20,30,6.67,0,t)","(credit,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",30.00,30,30,30.00,0,t)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, '01a29677-95b9-772e-b72c-cc454d73f1de', 'applied', NULL, NULL, NULL),
	('upgraded', 2, '01a29677-95c2-7473-85bc-351258303d28', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 20.00, 0, 0, 6.67, 0, 6.67, 13.33, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,20,30,6.67,0,f)","(charge,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",30.00,20,30,20.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('days', 2, '01a29677-95c5-74da-ac4d-b99482cdbb01', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-18', 7, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 6.67, 0, 0, 30.00, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,20,30,6.67,0,f)","(charge,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-18 00:00:00+00\",30.00,30,30,30.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('carried', 2, '01a29677-95c8-7068-8653-adb8c394220b', 'plan_change', 1, 'max', 'basic', 'Downgrade', 'downgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'UTC', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 60.00, 0, 10.00, 0, -50.00, 0, 12.00, 2.00, '{"(credit,max,Max,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",90.00,20,30,60.00,12.00,f)","(charge,basic,Basic,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",10.00,30,30,10.00,2.00,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('trial', 2, '01a29677-95ca-71c9-b4ea-5498ebc07ad8', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-25', '2026-12-25', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 0, 0, 0, 30.00, 0, 0, 0, 0, '{"(charge,pro,Pro,1,\"2026-11-25 00:00:00+00\",\"2026-12-25 00:00:00+00\",30.00,30,30,30.00,0,f)"}', '{}', false, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('trial-ended', 2, '01a29677-95cf-7590-aac1-2b3076b472d5', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 0, 0, 0, 30.00, 0, 0, 0, 0, '{"(charge,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",30.00,30,30,30.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('future', 2, '01a29677-95d2-736c-b2fd-cea210d028d2', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-12-10', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'calendar', 'RECURRING', 'advance', 21.29, 0, 0, 0, 0, 0, 21.29, 0, 0, 0, 0, '{"(charge,pro,Pro,1,\"2026-12-10 00:00:00+00\",\"2027-01-01 00:00:00+00\",30.00,22,31,21.29,0,f)"}', '{}', false, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('arrears-left', 2, '01a29677-95d4-7567-ac49-4678fb56f181', 'plan_change', 1, 'late', 'max', 'PlanChanged', 'upgrade', 'SpecificDate', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'UTC', 'day', 0, 2, 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 90.00, 0, 10.00, 0, 0, 0, 100.00, 0, 0, 0, 0, '{"(arrears,late,Late,1,\"2026-11-01 00:00:00+00\",\"2026-11-11 00:00:00+00\",30.00,10,30,10.00,0,f)","(charge,max,Max,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",90.00,30,30,90.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('yen', 2, '01a29677-95d6-72fc-b879-ffc8b70f78c1', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-10 15:00:00+00', '2026-11-11', '2026-12-11', 0, 'JPY', 'Asia/Tokyo', 'day', 0, 2, 3000, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 3000, 0, 0, 634, 0, 634, 2366, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-10 15:00:00+00\",\"2026-11-29 15:00:00+00\",1000,19,30,634,0,f)","(charge,pro,Pro,1,\"2026-11-10 15:00:00+00\",\"2026-12-10 15:00:00+00\",3000,30,30,3000,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('dinar', 2, '01a29677-95d9-7650-8197-7c470f1d65ec', 'plan_change', 1, 'basic', 'late', 'PlanChanged', 'downgrade', 'SpecificDate', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-11', 0, 'KWD', 'UTC', 'day', 0, 2, 4.515, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 3.951, 0, 0, 5.833, 0, 3.951, 0, -1.882, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",8.750,20,30,5.833,0,f)","(charge,late,Late,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",3.951,30,30,3.951,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('backdated', 2, '01a29677-95dc-7283-8728-f88d6d6fa7c0', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'SpecificDate', '2026-11-02 00:00:00+00', '2026-11-02', '2026-11-09', 0, 'USD', 'UTC', 'day', 0, 2, 14.00, 1, 'WEEKLY', 1, 'anniversary', 'RECURRING', 'advance', 14.00, 0, 0, 9.67, 0, 9.67, 4.33, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-02 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,29,30,9.67,0,f)","(charge,pro,Pro,1,\"2026-11-02 00:00:00+00\",\"2026-11-09 00:00:00+00\",14.00,7,7,14.00,0,f)"}', '{"The first interval is already over. The periods since then count as billed: after carried credit they come to 14.00 USD, which is not in these amounts."}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('whole', 2, '01a29677-95e1-736c-ab14-05be95921c05', 'plan_change', 1, 'basic', 'pro', 'Crossgrade', 'upgrade', 'SpecificDate', '2026-11-08 23:00:00+00', '2026-11-09', '2027-02-09', 0, 'USD', 'Europe/Berlin', 'day', 0, 2, 80.00, 4, 'MONTHLY', 3, 'anniversary', 'RECURRING', 'advance', 288.00, 0, 0, 15.49, 0, 15.49, 272.51, 0, 0, 2.94, 54.72, '{"(credit,basic,Basic,3,\"2026-11-08 23:00:00+00\",\"2026-11-29 23:00:00+00\",45.00,21,61,15.49,2.94,f)","(charge,pro,Pro,4,\"2026-11-08 23:00:00+00\",\"2027-02-08 23:00:00+00\",288.00,92,92,288.00,54.72,f)"}', '{}', true, '{"ticket": "T-1"}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('add-ons', 2, '01a29677-95e5-7676-82ab-e57e2ca6ddb0', 'add_on_added', 1, NULL, 'basic', 'PlanChanged', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-01', 0, 'USD', 'UTC', 'day', 2, 2, 9.00, 2, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 12.00, 0, 0, 0, 0, 0, 12.00, 0, 0, 0, 2.40, '{"(charge,basic,Basic,2,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",18.00,20,30,12.00,2.40,f)"}', '{}', true, '{"by": "sales"}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('add-ons', 3, '01a29677-95e8-71bd-92fc-7f7f908b7724', 'add_on_removed', 2, 'extra', NULL, 'PlanChanged', 'downgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-11-11', 0, 'USD', 'UTC', 'day', 1, 1, 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 0, 0, 0, 4.00, 0, 0, 0, -4.00, 0, 0.80, 0, '{"(credit,extra,\"Extra ''größe''\",1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",6.00,20,30,4.00,0.80,f)"}', '{}', true, '{"by": "sales"}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('ended', 2, '01a29677-95ea-7042-b312-5853c4cd0dbc', 'subscription_ended', 1, 'pro', NULL, 'PlanChanged', 'downgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-11-11', 0, 'USD', 'UTC', 'day', 0, 1, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 0, 0, 0, 20.00, 0, 0, 0, -20.00, 0, 0, 0, '{"(credit,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",30.00,20,30,20.00,0,f)"}', '{}', true, '{"why": "moved"}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('cancelled', 2, '01a29677-95ed-72a4-a1bb-220b80daefc5', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 0, 0, 0, 10.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",10.00,31,31,10.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'cancelled', '2026-11-11 12:00:00+00', 'ops', NULL),
	('replaced', 2, '01a29677-95f5-74fd-9b10-840859fc88dd', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 0, 0, 0, 10.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",10.00,31,31,10.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'cancelled', '2026-11-11 12:00:00+00', 'ops', NULL),
	('replaced', 3, '01a29677-95f8-7036-85b3-b66c8fbffad5', 'plan_change', 1, 'pro', 'max', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'UTC', 'day', 0, 3, 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 90.00, 0, 0, 20.00, 0, 20.00, 70.00, 0, 0, 0, 0, '{"(credit,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",30.00,20,30,20.00,0,f)","(charge,max,Max,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",90.00,30,30,90.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('ending-replaced', 2, '01a29677-95fb-734d-8f93-84526d3c5eb6', 'subscription_ended', 1, 'basic', NULL, 'PlanChanged', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 1, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, '{}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'cancelled', '2026-11-11 12:00:00+00', 'ops', NULL),
	('ending-replaced', 3, '01a29677-95ff-7647-bff4-fd465a7c0e24', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 00:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'UTC', 'day', 0, 3, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 6.67, 0, 6.67, 23.33, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-11 00:00:00+00\",\"2026-12-01 00:00:00+00\",10.00,20,30,6.67,0,f)","(charge,pro,Pro,1,\"2026-11-11 00:00:00+00\",\"2026-12-11 00:00:00+00\",30.00,30,30,30.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('flexprice', 2, '01a29677-9602-7551-a7a0-90a714234ab9', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 0, 0, 0, 30.00, 0, 0, 0, 0, '{"(charge,pro,Pro,1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",30.00,31,31,30.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'cancelled', '2026-11-11 12:00:00+00', 'ops', NULL),
	('flexprice', 4, '01a29677-960d-71f8-9413-a18d27916f74', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 4, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 0, 0, 0, 30.00, 0, 0, 0, 0, '{"(charge,pro,Pro,1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",30.00,31,31,30.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'cancelled', '2026-11-11 12:00:00+00', 'ops', NULL),
	('rezoned-casablanca-changed', 2, '01a29677-961b-73a3-a769-608e0cf29a8d', 'plan_change', 1, 'pro', 'max', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-10 23:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'Africa/Casablanca', 'day', 0, 2, 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 90.00, 0, 0, 24.00, 0, 24.00, 66.00, 0, 0, 0, 0, '{"(credit,pro,Pro,1,\"2026-11-10 23:00:00+00\",\"2026-12-04 23:00:00+00\",30.00,24,30,24.00,0,f)","(charge,max,Max,1,\"2026-11-10 23:00:00+00\",\"2026-12-10 23:00:00+00\",90.00,30,30,90.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('rezoned-casablanca-waits', 2, '01a29677-961e-735b-9bbe-a95c136a8af7', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-04 23:00:00+00', '2026-12-05', '2027-01-05', 0, 'USD', 'Africa/Casablanca', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 0, 0, 0, 10.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-12-04 23:00:00+00\",\"2027-01-04 23:00:00+00\",10.00,31,31,10.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('rezoned-vancouver-changed', 2, '01a29677-9622-743e-a7de-4fda71b3f9d4', 'plan_change', 1, 'pro', 'max', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-11 08:00:00+00', '2026-11-11', '2026-12-11', 0, 'USD', 'America/Vancouver', 'day', 0, 2, 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 90.00, 0, 0, 24.00, 0, 24.00, 66.00, 0, 0, 0, 0, '{"(credit,pro,Pro,1,\"2026-11-11 08:00:00+00\",\"2026-12-05 08:00:00+00\",30.00,24,30,24.00,0,f)","(charge,max,Max,1,\"2026-11-11 08:00:00+00\",\"2026-12-11 08:00:00+00\",90.00,30,30,90.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('rezoned-vancouver-waits', 2, '01a29677-9627-75a0-aa24-b5ee6ca1c8af', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-05 08:00:00+00', '2026-12-05', '2027-01-05', 0, 'USD', 'America/Vancouver', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 0, 0, 0, 10.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-12-05 08:00:00+00\",\"2027-01-05 08:00:00+00\",10.00,31,31,10.00,0,f)"}', '{}', true, '{}', '2026-11-11 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('waits-token', 2, '01a29677-962d-70b2-87e6-726a7b5a269c', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 10.00, 0, 0, 0, 0, 0, 10.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",10.00,31,31,10.00,0,f)"}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'customer:waits-token', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('seconds', 2, '01a29677-9638-721f-95ba-1dd63d74bba7', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-16 12:00:00+00', '2026-11-16', '2026-12-16', 0, 'USD', 'America/New_York', 'second', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 5.00, 0, 5.00, 25.00, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-11-16 12:00:00+00\",\"2026-12-01 12:00:00+00\",10.00,1296000,2592000,5.00,0,f)","(charge,pro,Pro,1,\"2026-11-16 12:00:00+00\",\"2026-12-16 12:00:00+00\",30.00,2592000,2592000,30.00,0,f)"}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('upgraded', 3, '01a29677-963c-75f2-b3a2-b055f2c4c5f2', 'plan_change', 2, 'pro', 'max', 'Upgrade', 'upgrade', 'EffectiveImmediately', '2026-11-16 00:00:00+00', '2026-11-16', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 3, 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 45.00, 0, 0, 15.00, 0, 15.00, 30.00, 0, 0, 0, 0, '{"(credit,pro,Pro,1,\"2026-11-16 00:00:00+00\",\"2026-12-01 00:00:00+00\",20.00,15,20,15.00,0,f)","(charge,max,Max,1,\"2026-11-16 00:00:00+00\",\"2026-12-01 00:00:00+00\",90.00,15,30,45.00,0,f)"}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'applied', NULL, NULL, NULL),
	('waits-staff', 2, '01a29677-963e-73df-939a-b070e589fa1f', 'plan_change', 1, 'pro', 'basic', 'Downgrade', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 10.00, 2, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 20.00, 0, 0, 0, 0, 0, 20.00, 0, 0, 0, 0, '{"(charge,basic,Basic,2,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",20.00,31,31,20.00,0,f)"}', '{}', true, '{"ticket": "T-2"}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('waits-dated', 2, '01a29677-9641-7033-8e4e-51dece3e7de2', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'SpecificDate', '2026-12-11 00:00:00+00', '2026-12-11', '2027-01-11', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 30.00, 0, 0, 6.78, 0, 6.78, 23.22, 0, 0, 0, 0, '{"(credit,basic,Basic,1,\"2026-12-11 00:00:00+00\",\"2027-01-01 00:00:00+00\",10.00,21,31,6.78,0,f)","(charge,pro,Pro,1,\"2026-12-11 00:00:00+00\",\"2027-01-11 00:00:00+00\",30.00,31,31,30.00,0,f)"}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('waits-priced', 2, '01a29677-9644-7671-894d-4d51404e1552', 'plan_change', 1, 'basic', 'basic', 'Crossgrade', 'upgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 12.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 12.00, 0, 0, 0, 0, 0, 12.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",12.00,31,31,12.00,0,f)"}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('waits-keep', 2, '01a29677-9647-7070-934c-6cea7cf8e10f', 'plan_change', 1, 'basic', 'pro', 'Upgrade', 'upgrade', 'SpecificDate', '2026-11-21 00:00:00+00', '2026-11-21', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 2, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, '{}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('waits-add', 2, '01a29677-964e-729c-8bea-cde59d7c5a96', 'add_on_added', 1, NULL, 'extra', 'PlanChanged', 'upgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 1, 2, 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 6.00, 0, 0, 0, 0, 0, 6.00, 0, 0, 0, 0, '{"(charge,extra,\"Extra ''größe''\",1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",6.00,31,31,6.00,0,f)"}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('waits-remove', 2, '01a29677-9652-7663-b311-4c7e963cfcb5', 'add_on_removed', 1, 'extra', NULL, 'PlanChanged', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2026-12-01', 0, 'USD', 'UTC', 'day', 1, 1, 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, '{}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('waits-end', 2, '01a29677-965d-71d5-97cc-7c03c29585e5', 'subscription_ended', 1, 'pro', NULL, 'PlanChanged', 'downgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2026-12-01', 0, 'USD', 'UTC', 'day', 0, 1, 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, '{}', '{}', true, '{}', '2026-11-16 12:00:00+00', 'ops', NULL, NULL, 'scheduled', NULL, NULL, NULL),
	('batch-risen', 2, '01a29677-96c7-70bb-89bd-f23e362c5301', 'plan_change', 1, 'basic', 'basic', 'Crossgrade', 'upgrade', 'EffectiveEndOfBillingPeriod', '2026-12-01 00:00:00+00', '2026-12-01', '2027-01-01', 0, 'USD', 'UTC', 'day', 0, 2, 11.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', 11.00, 0, 0, 0, 0, 0, 11.00, 0, 0, 0, 0, '{"(charge,basic,Basic,1,\"2026-12-01 00:00:00+00\",\"2027-01-01 00:00:00+00\",11.00,31,31,11.00,0,f)"}', '{}', true, '{"why": "rise"}', '2026-11-16 12:00:00+00', 'ops', '01a29677-9665-73ab-89f8-96517670761f', NULL, 'scheduled', NULL, NULL, NULL);
INSERT INTO public.events VALUES
	(1, 'boundary', 2, 'change.scheduled', '2026-10-01 12:00:00+00'),
	(2, 'boundary-reverted', 2, 'change.scheduled', '2026-10-01 12:00:00+00'),
	(3, 'boundary', 2, 'change.applied', '2026-11-01 12:00:00+00'),
	(4, 'boundary-reverted', 2, 'change.applied', '2026-11-01 12:00:00+00'),
	(5, 'boundary-reverted', 2, 'change.reverted', '2026-11-11 12:00:00+00'),
	(6, 'reverted', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(7, 'reverted', 2, 'change.reverted', '2026-11-11 12:00:00+00'),
	(8, 'upgraded', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(9, 'days', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(10, 'carried', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(11, 'trial', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(12, 'trial-ended', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(13, 'future', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(14, 'arrears-left', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(15, 'yen', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(16, 'dinar', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(17, 'backdated', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(18, 'whole', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(19, 'add-ons', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(20, 'add-ons', 3, 'change.applied', '2026-11-11 12:00:00+00'),
	(21, 'ended', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(22, 'cancelled', 2, 'change.scheduled', '2026-11-11 12:00:00+00'),
	(23, 'cancelled', 2, 'change.cancelled', '2026-11-11 12:00:00+00'),
	(24, 'replaced', 2, 'change.scheduled', '2026-11-11 12:00:00+00'),
	(25, 'replaced', 2, 'change.cancelled', '2026-11-11 12:00:00+00'),
	(26, 'replaced', 3, 'change.applied', '2026-11-11 12:00:00+00'),
	(27, 'ending-replaced', 2, 'change.scheduled', '2026-11-11 12:00:00+00'),
	(28, 'ending-replaced', 2, 'change.cancelled', '2026-11-11 12:00:00+00'),
	(29, 'ending-replaced', 3, 'change.applied', '2026-11-11 12:00:00+00'),
	(30, 'flexprice', 2, 'change.scheduled', '2026-11-11 12:00:00+00'),
	(31, 'flexprice', 2, 'change.cancelled', '2026-11-11 12:00:00+00'),
	(32, 'flexprice', 4, 'change.scheduled', '2026-11-11 12:00:00+00'),
	(33, 'flexprice', 4, 'change.cancelled', '2026-11-11 12:00:00+00'),
	(34, 'rezoned-casablanca-changed', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(35, 'rezoned-casablanca-waits', 2, 'change.scheduled', '2026-11-11 12:00:00+00'),
	(36, 'rezoned-vancouver-changed', 2, 'change.applied', '2026-11-11 12:00:00+00'),
	(37, 'rezoned-vancouver-waits', 2, 'change.scheduled', '2026-11-11 12:00:00+00'),
	(38, 'waits-token', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(39, 'seconds', 2, 'change.applied', '2026-11-16 12:00:00+00'),
	(40, 'upgraded', 3, 'change.applied', '2026-11-16 12:00:00+00'),
	(41, 'waits-staff', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(42, 'waits-dated', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(43, 'waits-priced', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(44, 'waits-keep', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(45, 'waits-add', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(46, 'waits-remove', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(47, 'waits-end', 2, 'change.scheduled', '2026-11-16 12:00:00+00'),
	(48, 'batch-risen', 2, 'change.scheduled', '2026-11-16 12:00:00+00');
INSERT INTO public.idempotency_keys VALUES
	('ops', 'plan-basic', '\x66449a1cc30ffef2e6f73a6fee861aa7cae6203cabde5d2fb27e8754743ab21d', 201, '/plans/basic', NULL, '\x7b226964223a226261736963222c226e616d65223a224261736963222c226e756d626572223a225052502d31222c22636174616c6f675f67726f7570223a22636f7265222c226772616465223a312c22707269636573223a5b7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2231302e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a22414e4e55414c222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a223130302e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a225745454b4c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a22372e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a224a5059222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2231303030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a224b5744222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2231302e303030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d5d2c2273656c665f7365727665223a747275652c226172636869766564223a66616c73652c22637265617465645f6174223a22323032362d31302d30315431323a30303a30305a227d', '2026-12-21 02:39:08.677286+00'),
	('ops', 'plan-pro', '\x6be1a86364ab2b2f3ce4242436dcef67d70523d49423506b66cfb6bd8724bf83', 201, '/plans/pro', NULL, '\x7b226964223a2270726f222c226e616d65223a2250726f222c226e756d626572223a225052502d32222c22636174616c6f675f67726f7570223a22636f7265222c226772616465223a322c22707269636573223a5b7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2233302e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a22414e4e55414c222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a223330302e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a225745454b4c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2231342e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a224a5059222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2233303030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a224b5744222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2233302e303030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d5d2c2273656c665f7365727665223a747275652c226172636869766564223a66616c73652c22637265617465645f6174223a22323032362d31302d30315431323a30303a30305a227d', '2026-12-21 02:39:08.690328+00'),
	('ops', 'plan-max', '\x57f3caa6ecdf84557d5852957aceecc1c0c37b343d41c72dc38342f3cdd14c9e', 201, '/plans/max', NULL, '\x7b226964223a226d6178222c226e616d65223a224d6178222c226e756d626572223a225052502d33222c22636174616c6f675f67726f7570223a22636f7265222c226772616465223a332c22707269636573223a5b7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2239302e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a22414e4e55414c222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a223930302e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a225745454b4c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2232312e3030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a224a5059222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2239303030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d2c7b2263757272656e6379223a224b5744222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2239302e303030222c2262696c6c696e675f74696d696e67223a22616476616e6365227d5d2c2273656c665f7365727665223a747275652c226172636869766564223a66616c73652c22637265617465645f6174223a22323032362d31302d30315431323a30303a30305a227d', '2026-12-21 02:39:08.706354+00'),
	('ops', 'plan-late', '\x3816eb513ff405fafc76fcc6877efcbce984d571395c1b4edf1f63adaf066a71', 201, '/plans/late', NULL, '\x7b226964223a226c617465222c226e616d65223a224c617465222c226e756d626572223a6e756c6c2c22636174616c6f675f67726f7570223a6e756c6c2c226772616465223a6e756c6c2c22707269636573223a5b7b2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c22616d6f756e74223a2233302e3030222c2262696c6c696e675f74696d696e67223a2261727265617273227d5d2c2273656c665f7365727665223a66616c73652c226172636869766564223a66616c73652c22637265617465645f6174223a22323032362d31302d30315431323a30303a30305a227d', '2026-12-21 02:39:08.744074+00'),
	('ops', 'signup', '\x4d2f5c74b113560e646a6d4770f71592d146451edc2482d1197641717ebffd08', 201, '/subscriptions/whole', '"1"', '\x7b226964223a2277686f6c65222c22637573746f6d65725f6964223a22676c6f626578222c22737461747573223a22616374697665222c2276657273696f6e223a312c2263757272656e6379223a22555344222c22706c616e5f6964223a226261736963222c22706c616e5f6e616d65223a224261736963222c22726174655f706c616e5f6964223a2272705f6631383836323832303563635f305f31222c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a225352502d31222c227175616e74697479223a332c22756e69745f616d6f756e74223a2231372e3530222c22706572696f645f616d6f756e74223a2234372e3235222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a322c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c2262696c6c696e675f616e63686f72223a22323032352d30332d33305432323a30303a30305a222c2263757272656e745f706572696f645f7374617274223a22323032362d30392d32395432323a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032362d31312d32395432333a30303a30305a222c2263757272656e745f706572696f645f70616964223a2234352e3030222c226164645f6f6e73223a5b7b22706c616e5f6964223a226578747261222c22706c616e5f6e616d65223a22457874726120276772c3b6c39f6527222c22726174655f706c616e5f6964223a2272705f6631383836323832303563635f315f31222c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a225352502d32222c227175616e74697479223a322c22756e69745f616d6f756e74223a22352e3030222c22706572696f645f616d6f756e74223a22392e3030222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a2263616c656e646172222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c2262696c6c696e675f616e63686f72223a22323032352d30332d33315432323a30303a30305a222c2263757272656e745f706572696f645f7374617274223a22323032362d31302d33315432333a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032362d31312d33305432333a30303a30305a222c2263757272656e745f706572696f645f70616964223a22382e3030227d5d2c2273746172745f64617465223a22323032352d30332d30345432333a30303a30305a222c22747269616c5f656e64223a22323032352d30332d31395432333a30303a30305a222c2274696d657a6f6e65223a224575726f70652f4265726c696e222c2270726f726174696f6e5f756e6974223a22646179222c22646973636f756e745f70657263656e74223a223130222c227461785f70657263656e74223a223139222c2262616c616e6365223a22302e3030222c226e6578745f62696c6c696e675f64617465223a22323032362d31312d3330222c226e6578745f62696c6c696e675f616d6f756e74223a2234372e3235222c2270656e64696e675f6368616e67655f6964223a6e756c6c2c22656e6465645f6174223a6e756c6c2c226d65746164617461223a7b2263726d223a22412d31222c226e6f7465223a2269742773205c22c3bc5c22227d2c22637265617465645f6174223a22323032362d31312d30315431323a30303a30305a227d', '2026-12-21 02:39:09.153648+00'),
	('ops', 'import', '\x691b2c97ac31012455f7153d5ca63504848900db8731ea6338244f8b236b3282', 200, NULL, NULL, '\x7b2263726561746564223a332c22756e6368616e676564223a307d', '2026-12-21 02:39:09.208393+00'),
	('ops', 'import-named', '\xc73ac90eaba7872a4d502bad2c65b89a5a1588ffdb9e24bda8128a6b40f33702', 200, NULL, NULL, '\x7b2263726561746564223a312c22756e6368616e676564223a307d', '2026-12-21 02:39:09.222939+00'),
	('ops', 'revert', '\xeb3a7caf975d98ea8762e65a2d9ed8771f574e0b2cf77ce90eeb2c2dd9a863d7', 200, NULL, NULL, '\x7b226964223a2230316132393637372d393562392d373732652d623732632d636334353464373366316465222c22737562736372697074696f6e5f6964223a227265766572746564222c226b696e64223a22706c616e5f6368616e6765222c22737461747573223a227265766572746564222c2266726f6d5f706c616e5f6964223a226261736963222c22746f5f706c616e5f6964223a2270726f222c22726174655f706c616e5f6964223a2272705f3766303238366365653437655f305f32222c227175616e74697479223a312c22756e69745f616d6f756e74223a2233302e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a2255706772616465222c226368616e67655f74797065223a2275706772616465222c226566666563746976655f706f6c696379223a22456666656374697665496d6d6564696174656c79222c226566666563746976655f6174223a22323032362d31312d31315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31312d3131222c226e6578745f696e74657276616c5f737461727473223a22323032362d31322d3131222c226368617267655f616d6f756e74223a2233302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22362e3637222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22362e3637222c2266697273745f62696c6c696e675f616d6f756e74223a2232332e3333222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22637265646974222c22706c616e5f6964223a226261736963222c227175616e74697479223a312c226465736372697074696f6e223a2243726564697420666f7220756e757365642074696d65206f6e2042617369632066726f6d20323032362d31312d313120756e74696c20323032362d31322d30313a20362e36372055534420283230206f662033302064617973206f662031302e3030292e222c22706572696f645f7374617274223a22323032362d31312d31315430303a30303a30305a222c22706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c2262617369735f616d6f756e74223a2231302e3030222c226672616374696f6e223a7b226e756d657261746f72223a32302c2264656e6f6d696e61746f72223a33302c22756e6974223a22646179227d2c22616d6f756e74223a22362e3637222c227461785f616d6f756e74223a22302e3030227d2c7b226b696e64223a22636861726765222c22706c616e5f6964223a2270726f222c227175616e74697479223a312c226465736372697074696f6e223a2243686172676520666f722050726f2066726f6d20323032362d31312d313120756e74696c20323032362d31322d31313a2033302e3030205553442e222c22706572696f645f7374617274223a22323032362d31312d31315430303a30303a30305a222c22706572696f645f656e64223a22323032362d31322d31315430303a30303a30305a222c2262617369735f616d6f756e74223a2233302e3030222c226672616374696f6e223a7b226e756d657261746f72223a33302c2264656e6f6d696e61746f72223a33302c22756e6974223a22646179227d2c22616d6f756e74223a2233302e3030222c227461785f616d6f756e74223a22302e3030227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b7d2c22637265617465645f6174223a22323032362d31312d31315431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a22323032362d31312d31315431323a30303a30305a222c22636c6f7365645f6279223a226f7073222c22726576657273616c5f6964223a2230316132393637372d393562662d373732372d623763302d383233353631306561646235222c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.247746+00'),
	('ops', 'batch', '\x5e47ecc737cad4307083e661968ae278f40a0721e7f54ee035e489900e3e7c18', 202, '/batches/01a29677-9665-73ab-89f8-96517670761f', NULL, '\x7b226964223a2230316132393637372d393636352d373361622d383966382d393635313736373037363166222c22737461747573223a2270726963696e67222c2266696c746572223a7b22706c616e5f6964223a6e756c6c2c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a6e756c6c2c2262696c6c696e675f706572696f645f636f756e74223a6e756c6c2c22737562736372697074696f6e5f696473223a6e756c6c7d2c226c69737465645f696473223a322c226368616e6765223a7b227461726765745f706c616e5f6964223a226261736963222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2270726f726174696f6e5f6265686176696f72223a226372656174655f70726f726174696f6e73222c2262696c6c696e675f706572696f645f636f756e74223a312c226368616e67655f6174223a22656e645f6f665f706572696f64222c226d65746164617461223a7b22776879223a2272697365227d2c226566666563746976655f706f6c696379223a6e756c6c2c226566666563746976655f64617465223a6e756c6c2c227375625f74797065223a6e756c6c2c22726174655f706c616e5f6964223a6e756c6c2c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a6e756c6c2c2270726f647563745f726174655f706c616e5f6964223a6e756c6c2c2270726f647563745f726174655f706c616e5f6e756d626572223a6e756c6c2c226e65775f70726f647563745f726174655f706c616e223a7b2270726f647563745f726174655f706c616e5f6964223a6e756c6c2c2270726f647563745f726174655f706c616e5f6e756d626572223a6e756c6c2c22756e69745f616d6f756e74223a223131222c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a6e756c6c7d2c227175616e74697479223a6e756c6c2c2270726f72617465223a227072696365222c22616e63686f72223a227265736574222c22726f756e64223a6e756c6c2c227265706c6163655f70656e64696e67223a66616c73652c22656e645f747269616c223a66616c73652c2271756f7465223a6e756c6c7d2c22746f74616c223a322c22707269636564223a302c2272656675736564223a302c22636f6d6d6974746564223a302c22736b6970706564223a302c22746f74616c73223a7b7d2c22636f6d6d69747465645f746f74616c73223a7b7d2c227265667573616c73223a5b5d2c22736b697073223a5b5d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a226f7073222c22636f6d6d69747465645f6279223a6e756c6c2c22657870697265735f6174223a6e756c6c7d', '2026-12-21 02:39:09.429103+00'),
	('ops', 'change', '\x6365a5b0096966243a9dba19edd620668968e1cdf76c6cd70bad647b182be151', 201, '/changes/01a29677-95e1-736c-ab14-05be95921c05', NULL, '\x7b226964223a2230316132393637372d393565312d373336632d616231342d303562653935393231633035222c22737562736372697074696f6e5f6964223a2277686f6c65222c226b696e64223a22706c616e5f6368616e6765222c22737461747573223a226170706c696564222c2266726f6d5f706c616e5f6964223a226261736963222c22746f5f706c616e5f6964223a2270726f222c22726174655f706c616e5f6964223a2272705f6631383836323832303563635f305f32222c227175616e74697479223a342c22756e69745f616d6f756e74223a2238302e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a332c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a2243726f73736772616465222c226368616e67655f74797065223a2275706772616465222c226566666563746976655f706f6c696379223a22537065636966696344617465222c226566666563746976655f6174223a22323032362d31312d30385432333a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31312d3039222c226e6578745f696e74657276616c5f737461727473223a22323032372d30322d3039222c226368617267655f616d6f756e74223a223238382e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a2231352e3439222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a2231352e3439222c2266697273745f62696c6c696e675f616d6f756e74223a223237322e3531222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22322e3934222c226368617267655f7461785f616d6f756e74223a2235342e3732222c226e65745f7461785f616d6f756e74223a2235312e3738222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22637265646974222c22706c616e5f6964223a226261736963222c227175616e74697479223a332c226465736372697074696f6e223a2243726564697420666f7220756e757365642074696d65206f6e20426173696320c39720332066726f6d20323032362d31312d303920756e74696c20323032362d31312d33303a2031352e34392055534420283231206f662036312064617973206f662034352e3030292e222c22706572696f645f7374617274223a22323032362d31312d30385432333a30303a30305a222c22706572696f645f656e64223a22323032362d31312d32395432333a30303a30305a222c2262617369735f616d6f756e74223a2234352e3030222c226672616374696f6e223a7b226e756d657261746f72223a32312c2264656e6f6d696e61746f72223a36312c22756e6974223a22646179227d2c22616d6f756e74223a2231352e3439222c227461785f616d6f756e74223a22322e3934227d2c7b226b696e64223a22636861726765222c22706c616e5f6964223a2270726f222c227175616e74697479223a342c226465736372697074696f6e223a2243686172676520666f722050726f20c39720342066726f6d20323032362d31312d303920756e74696c20323032372d30322d30393a203238382e3030205553442e222c22706572696f645f7374617274223a22323032362d31312d30385432333a30303a30305a222c22706572696f645f656e64223a22323032372d30322d30385432333a30303a30305a222c2262617369735f616d6f756e74223a223238382e3030222c226672616374696f6e223a7b226e756d657261746f72223a39322c2264656e6f6d696e61746f72223a39322c22756e6974223a22646179227d2c22616d6f756e74223a223238382e3030222c227461785f616d6f756e74223a2235342e3732227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b227469636b6574223a22542d31227d2c22637265617465645f6174223a22323032362d31312d31315431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.281322+00'),
	('ops', 'add', '\xf9964f18b2a3ed44d5ef875d3aae411217464cec03f1e52ed05d00ebbee8e9a0', 201, '/changes/01a29677-95e5-7676-82ab-e57e2ca6ddb0', NULL, '\x7b226964223a2230316132393637372d393565352d373637362d383261622d653537653263613664646230222c22737562736372697074696f6e5f6964223a226164642d6f6e73222c226b696e64223a226164645f6f6e5f6164646564222c22737461747573223a226170706c696564222c2266726f6d5f706c616e5f6964223a6e756c6c2c22746f5f706c616e5f6964223a226261736963222c22726174655f706c616e5f6964223a2272705f6637353165636130643734395f325f32222c227175616e74697479223a322c22756e69745f616d6f756e74223a22392e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22506c616e4368616e676564222c226368616e67655f74797065223a2275706772616465222c226566666563746976655f706f6c696379223a22456666656374697665496d6d6564696174656c79222c226566666563746976655f6174223a22323032362d31312d31315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31312d3131222c226e6578745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226368617267655f616d6f756e74223a2231322e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22302e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a2231322e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22322e3430222c226e65745f7461785f616d6f756e74223a22322e3430222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22636861726765222c22706c616e5f6964223a226261736963222c227175616e74697479223a322c226465736372697074696f6e223a2243686172676520666f7220426173696320c39720322066726f6d20323032362d31312d313120756e74696c20323032362d31322d30313a2031322e30302055534420283230206f662033302064617973206f662031382e3030292e222c22706572696f645f7374617274223a22323032362d31312d31315430303a30303a30305a222c22706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c2262617369735f616d6f756e74223a2231382e3030222c226672616374696f6e223a7b226e756d657261746f72223a32302c2264656e6f6d696e61746f72223a33302c22756e6974223a22646179227d2c22616d6f756e74223a2231322e3030222c227461785f616d6f756e74223a22322e3430227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b226279223a2273616c6573227d2c22637265617465645f6174223a22323032362d31312d31315431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.285711+00'),
	('ops', 'remove', '\xf502460941ce740931d89fea3d8f7c00bdc10f044d7eae6e0dff9b5b1b7bed11', 201, '/changes/01a29677-95e8-71bd-92fc-7f7f908b7724', NULL, '\x7b226964223a2230316132393637372d393565382d373162642d393266632d376637663930386237373234222c22737562736372697074696f6e5f6964223a226164642d6f6e73222c226b696e64223a226164645f6f6e5f72656d6f766564222c22737461747573223a226170706c696564222c2266726f6d5f706c616e5f6964223a226578747261222c22746f5f706c616e5f6964223a6e756c6c2c22726174655f706c616e5f6964223a2272705f6637353165636130643734395f315f31222c227175616e74697479223a312c22756e69745f616d6f756e74223a22362e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22506c616e4368616e676564222c226368616e67655f74797065223a22646f776e6772616465222c226566666563746976655f706f6c696379223a22456666656374697665496d6d6564696174656c79222c226566666563746976655f6174223a22323032362d31312d31315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31312d3131222c226e6578745f696e74657276616c5f737461727473223a22323032362d31312d3131222c226368617267655f616d6f756e74223a22302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22342e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a22302e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a222d342e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3830222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a222d302e3830222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22637265646974222c22706c616e5f6964223a226578747261222c227175616e74697479223a312c226465736372697074696f6e223a2243726564697420666f7220756e757365642074696d65206f6e20457874726120276772c3b6c39f65272066726f6d20323032362d31312d313120756e74696c20323032362d31322d30313a20342e30302055534420283230206f662033302064617973206f6620362e3030292e222c22706572696f645f7374617274223a22323032362d31312d31315430303a30303a30305a222c22706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c2262617369735f616d6f756e74223a22362e3030222c226672616374696f6e223a7b226e756d657261746f72223a32302c2264656e6f6d696e61746f72223a33302c22756e6974223a22646179227d2c22616d6f756e74223a22342e3030222c227461785f616d6f756e74223a22302e3830227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b226279223a2273616c6573227d2c22637265617465645f6174223a22323032362d31312d31315431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.288476+00'),
	('ops', 'end', '\x751d37fb4928c7954d51991965b2e56b0665589ae2b2df07a61686e5de2db4ec', 201, '/changes/01a29677-95ea-7042-b312-5853c4cd0dbc', NULL, '\x7b226964223a2230316132393637372d393565612d373034322d623331322d353835336334636430646263222c22737562736372697074696f6e5f6964223a22656e646564222c226b696e64223a22737562736372697074696f6e5f656e646564222c22737461747573223a226170706c696564222c2266726f6d5f706c616e5f6964223a2270726f222c22746f5f706c616e5f6964223a6e756c6c2c22726174655f706c616e5f6964223a2272705f3132626566653838646661305f305f31222c227175616e74697479223a312c22756e69745f616d6f756e74223a2233302e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22506c616e4368616e676564222c226368616e67655f74797065223a22646f776e6772616465222c226566666563746976655f706f6c696379223a22456666656374697665496d6d6564696174656c79222c226566666563746976655f6174223a22323032362d31312d31315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31312d3131222c226e6578745f696e74657276616c5f737461727473223a22323032362d31312d3131222c226368617267655f616d6f756e74223a22302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a2232302e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a22302e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a222d32302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22637265646974222c22706c616e5f6964223a2270726f222c227175616e74697479223a312c226465736372697074696f6e223a2243726564697420666f7220756e757365642074696d65206f6e2050726f2066726f6d20323032362d31312d313120756e74696c20323032362d31322d30313a2032302e30302055534420283230206f662033302064617973206f662033302e3030292e222c22706572696f645f7374617274223a22323032362d31312d31315430303a30303a30305a222c22706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c2262617369735f616d6f756e74223a2233302e3030222c226672616374696f6e223a7b226e756d657261746f72223a32302c2264656e6f6d696e61746f72223a33302c22756e6974223a22646179227d2c22616d6f756e74223a2232302e3030222c227461785f616d6f756e74223a22302e3030227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b22776879223a226d6f766564227d2c22637265617465645f6174223a22323032362d31312d31315431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.29109+00'),
	('ops', 'cancel', '\xa4947a18b04c0e1ae12a651ab5e3da8b4de368a3f3f5b470944f4ef914a25887', 200, NULL, NULL, '\x7b226964223a2230316132393637372d393565642d373261342d613162622d323230623830646165666335222c22737562736372697074696f6e5f6964223a2263616e63656c6c6564222c226b696e64223a22706c616e5f6368616e6765222c22737461747573223a2263616e63656c6c6564222c2266726f6d5f706c616e5f6964223a2270726f222c22746f5f706c616e5f6964223a226261736963222c22726174655f706c616e5f6964223a2272705f3037353561383264363564375f305f32222c227175616e74697479223a312c22756e69745f616d6f756e74223a2231302e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22446f776e6772616465222c226368616e67655f74797065223a22646f776e6772616465222c226566666563746976655f706f6c696379223a22456666656374697665456e644f6642696c6c696e67506572696f64222c226566666563746976655f6174223a22323032362d31322d30315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226e6578745f696e74657276616c5f737461727473223a22323032372d30312d3031222c226368617267655f616d6f756e74223a2231302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22302e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a2231302e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22636861726765222c22706c616e5f6964223a226261736963222c227175616e74697479223a312c226465736372697074696f6e223a2243686172676520666f722042617369632066726f6d20323032362d31322d303120756e74696c20323032372d30312d30313a2031302e3030205553442e222c22706572696f645f7374617274223a22323032362d31322d30315430303a30303a30305a222c22706572696f645f656e64223a22323032372d30312d30315430303a30303a30305a222c2262617369735f616d6f756e74223a2231302e3030222c226672616374696f6e223a7b226e756d657261746f72223a33312c2264656e6f6d696e61746f72223a33312c22756e6974223a22646179227d2c22616d6f756e74223a2231302e3030222c227461785f616d6f756e74223a22302e3030227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b7d2c22637265617465645f6174223a22323032362d31312d31315431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a22323032362d31312d31315431323a30303a30305a222c22636c6f7365645f6279223a226f7073222c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.298826+00'),
	('ops', 'execute-0', '\xd318af287b9825f3a19ab258e607f0a8b569a1bcf6a76a18cd72ee222c8f960e', 200, NULL, NULL, '\x7b2269735f7363686564756c6564223a747275652c227363686564756c655f6964223a2230316132393637372d393630322d373535312d613761302d393061373134323334616239222c227363686564756c65645f6174223a22323032362d31322d30315430303a30303a30305a222c226f6c645f737562736372697074696f6e223a7b226964223a22666c65787072696365222c22737461747573223a22616374697665222c22706c616e5f6964223a226261736963222c2263757272656e745f706572696f645f7374617274223a22323032362d31312d30315430303a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c2262696c6c696e675f616e63686f72223a22323032362d31312d30315430303a30303a30305a222c22637265617465645f6174223a22323032362d31312d30315431323a30303a30305a222c2261726368697665645f6174223a6e756c6c7d2c226e65775f737562736372697074696f6e223a7b226964223a22666c65787072696365222c22737461747573223a22616374697665222c22706c616e5f6964223a2270726f222c2263757272656e745f706572696f645f7374617274223a22323032362d31322d30315430303a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032372d30312d30315430303a30303a30305a222c2262696c6c696e675f616e63686f72223a22323032362d31322d30315430303a30303a30305a222c22637265617465645f6174223a22323032362d31312d30315431323a30303a30305a222c2261726368697665645f6174223a6e756c6c7d2c226368616e67655f74797065223a2275706772616465222c22696e766f696365223a6e756c6c2c2270726f726174696f6e5f6170706c696564223a7b226372656469745f616d6f756e74223a22302e3030222c226372656469745f6465736372697074696f6e223a22222c226368617267655f616d6f756e74223a2233302e3030222c226368617267655f6465736372697074696f6e223a2243686172676520666f722050726f2066726f6d20323032362d31322d303120756e74696c20323032372d30312d30313a2033302e3030205553442e222c226e65745f616d6f756e74223a2233302e3030222c2270726f726174696f6e5f64617465223a22323032362d31322d30315430303a30303a30305a222c2263757272656e745f706572696f645f7374617274223a22323032362d31312d30315430303a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c22646179735f75736564223a33302c22646179735f72656d61696e696e67223a302c2263757272656e6379223a22555344227d2c226372656469745f6772616e7473223a6e756c6c2c226566666563746976655f64617465223a22323032362d31322d30315430303a30303a30305a222c226d65746164617461223a7b7d7d', '2026-12-21 02:39:09.314557+00'),
	('ops', 'unschedule-0', '\xdd4b6826c69c88a2ed9225b07d2045dec27cc049d206fdc84d5938e28dd38a6e', 200, NULL, NULL, '\x7b22737461747573223a2263616e63656c6c6564222c226d657373616765223a22546865207363686564756c652069732063616e63656c6c65642e227d', '2026-12-21 02:39:09.322841+00'),
	('ops', 'execute-1', '\xd318af287b9825f3a19ab258e607f0a8b569a1bcf6a76a18cd72ee222c8f960e', 200, NULL, NULL, '\x7b2269735f7363686564756c6564223a747275652c227363686564756c655f6964223a2230316132393637372d393630642d373166382d393431332d613138643237393136663734222c227363686564756c65645f6174223a22323032362d31322d30315430303a30303a30305a222c226f6c645f737562736372697074696f6e223a7b226964223a22666c65787072696365222c22737461747573223a22616374697665222c22706c616e5f6964223a226261736963222c2263757272656e745f706572696f645f7374617274223a22323032362d31312d30315430303a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c2262696c6c696e675f616e63686f72223a22323032362d31312d30315430303a30303a30305a222c22637265617465645f6174223a22323032362d31312d30315431323a30303a30305a222c2261726368697665645f6174223a6e756c6c7d2c226e65775f737562736372697074696f6e223a7b226964223a22666c65787072696365222c22737461747573223a22616374697665222c22706c616e5f6964223a2270726f222c2263757272656e745f706572696f645f7374617274223a22323032362d31322d30315430303a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032372d30312d30315430303a30303a30305a222c2262696c6c696e675f616e63686f72223a22323032362d31322d30315430303a30303a30305a222c22637265617465645f6174223a22323032362d31312d30315431323a30303a30305a222c2261726368697665645f6174223a6e756c6c7d2c226368616e67655f74797065223a2275706772616465222c22696e766f696365223a6e756c6c2c2270726f726174696f6e5f6170706c696564223a7b226372656469745f616d6f756e74223a22302e3030222c226372656469745f6465736372697074696f6e223a22222c226368617267655f616d6f756e74223a2233302e3030222c226368617267655f6465736372697074696f6e223a2243686172676520666f722050726f2066726f6d20323032362d31322d303120756e74696c20323032372d30312d30313a2033302e3030205553442e222c226e65745f616d6f756e74223a2233302e3030222c2270726f726174696f6e5f64617465223a22323032362d31322d30315430303a30303a30305a222c2263757272656e745f706572696f645f7374617274223a22323032362d31312d30315430303a30303a30305a222c2263757272656e745f706572696f645f656e64223a22323032362d31322d30315430303a30303a30305a222c22646179735f75736564223a33302c22646179735f72656d61696e696e67223a302c2263757272656e6379223a22555344227d2c226372656469745f6772616e7473223a6e756c6c2c226566666563746976655f64617465223a22323032362d31322d30315430303a30303a30305a222c226d65746164617461223a7b7d7d', '2026-12-21 02:39:09.326275+00'),
	('ops', 'unschedule-1', '\x16f8840388591bd62091362f20d37b19630d8da5597109b210613e02814402e7', 200, NULL, NULL, '\x7b22737461747573223a2263616e63656c6c6564222c226d657373616765223a22546865207363686564756c652069732063616e63656c6c65642e227d', '2026-12-21 02:39:09.336649+00'),
	('customer:waits-token', 'by-token', '\x0c4f14596f8e4007dbd0dd97a1fbff06fa0d3ad49042c33227bfa483aa270ce4', 201, '/changes/01a29677-962d-70b2-87e6-726a7b5a269c', NULL, '\x7b226964223a2230316132393637372d393632642d373062322d383765362d373236613762356132363963222c22737562736372697074696f6e5f6964223a2277616974732d746f6b656e222c226b696e64223a22706c616e5f6368616e6765222c22737461747573223a227363686564756c6564222c2266726f6d5f706c616e5f6964223a2270726f222c22746f5f706c616e5f6964223a226261736963222c22726174655f706c616e5f6964223a2272705f3436383837356537643838665f305f32222c227175616e74697479223a312c22756e69745f616d6f756e74223a2231302e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22446f776e6772616465222c226368616e67655f74797065223a22646f776e6772616465222c226566666563746976655f706f6c696379223a22456666656374697665456e644f6642696c6c696e67506572696f64222c226566666563746976655f6174223a22323032362d31322d30315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226e6578745f696e74657276616c5f737461727473223a22323032372d30312d3031222c226368617267655f616d6f756e74223a2231302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22302e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a2231302e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22636861726765222c22706c616e5f6964223a226261736963222c227175616e74697479223a312c226465736372697074696f6e223a2243686172676520666f722042617369632066726f6d20323032362d31322d303120756e74696c20323032372d30312d30313a2031302e3030205553442e222c22706572696f645f7374617274223a22323032362d31322d30315430303a30303a30305a222c22706572696f645f656e64223a22323032372d30312d30315430303a30303a30305a222c2262617369735f616d6f756e74223a2231302e3030222c226672616374696f6e223a7b226e756d657261746f72223a33312c2264656e6f6d696e61746f72223a33312c22756e6974223a22646179227d2c22616d6f756e74223a2231302e3030222c227461785f616d6f756e74223a22302e3030227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b7d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a22637573746f6d65723a77616974732d746f6b656e222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.357253+00'),
	('ops', 'quoted', '\x880e097c031c3d7dacaf6e2500eb51d5e1fcffb3321659ce121c471a2749ddda', 201, '/changes/01a29677-9638-721f-95ba-1dd63d74bba7', NULL, '\x7b226964223a2230316132393637372d393633382d373231662d393562612d316464363364373462626137222c22737562736372697074696f6e5f6964223a227365636f6e6473222c226b696e64223a22706c616e5f6368616e6765222c22737461747573223a226170706c696564222c2266726f6d5f706c616e5f6964223a226261736963222c22746f5f706c616e5f6964223a2270726f222c22726174655f706c616e5f6964223a2272705f3633396662386131323066355f305f32222c227175616e74697479223a312c22756e69745f616d6f756e74223a2233302e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a2255706772616465222c226368616e67655f74797065223a2275706772616465222c226566666563746976655f706f6c696379223a22456666656374697665496d6d6564696174656c79222c226566666563746976655f6174223a22323032362d31312d31365431323a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31312d3136222c226e6578745f696e74657276616c5f737461727473223a22323032362d31322d3136222c226368617267655f616d6f756e74223a2233302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22352e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22352e3030222c2266697273745f62696c6c696e675f616d6f756e74223a2232352e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22637265646974222c22706c616e5f6964223a226261736963222c227175616e74697479223a312c226465736372697074696f6e223a2243726564697420666f7220756e757365642074696d65206f6e2042617369632066726f6d20323032362d31312d31362030373a30303a303020756e74696c20323032362d31322d30312030373a30303a30303a20352e303020555344202831323936303030206f662032353932303030207365636f6e6473206f662031302e3030292e222c22706572696f645f7374617274223a22323032362d31312d31365431323a30303a30305a222c22706572696f645f656e64223a22323032362d31322d30315431323a30303a30305a222c2262617369735f616d6f756e74223a2231302e3030222c226672616374696f6e223a7b226e756d657261746f72223a313239363030302c2264656e6f6d696e61746f72223a323539323030302c22756e6974223a227365636f6e64227d2c22616d6f756e74223a22352e3030222c227461785f616d6f756e74223a22302e3030227d2c7b226b696e64223a22636861726765222c22706c616e5f6964223a2270726f222c227175616e74697479223a312c226465736372697074696f6e223a2243686172676520666f722050726f2066726f6d20323032362d31312d31362030373a30303a303020756e74696c20323032362d31322d31362030373a30303a30303a2033302e3030205553442e222c22706572696f645f7374617274223a22323032362d31312d31365431323a30303a30305a222c22706572696f645f656e64223a22323032362d31322d31365431323a30303a30305a222c2262617369735f616d6f756e74223a2233302e3030222c226672616374696f6e223a7b226e756d657261746f72223a323539323030302c2264656e6f6d696e61746f72223a323539323030302c22756e6974223a227365636f6e64227d2c22616d6f756e74223a2233302e3030222c227461785f616d6f756e74223a22302e3030227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b7d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.368518+00'),
	('ops', 'add-later', '\x105126f5c28ce655b4ca004810c02c4d144f150d1d20bb2aca9be5818ef20b7b', 201, '/changes/01a29677-964e-729c-8bea-cde59d7c5a96', NULL, '\x7b226964223a2230316132393637372d393634652d373239632d386265612d636465353964376335613936222c22737562736372697074696f6e5f6964223a2277616974732d616464222c226b696e64223a226164645f6f6e5f6164646564222c22737461747573223a227363686564756c6564222c2266726f6d5f706c616e5f6964223a6e756c6c2c22746f5f706c616e5f6964223a226578747261222c22726174655f706c616e5f6964223a2272705f3432663564316633343561315f315f32222c227175616e74697479223a312c22756e69745f616d6f756e74223a22362e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22506c616e4368616e676564222c226368616e67655f74797065223a2275706772616465222c226566666563746976655f706f6c696379223a22456666656374697665456e644f6642696c6c696e67506572696f64222c226566666563746976655f6174223a22323032362d31322d30315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226e6578745f696e74657276616c5f737461727473223a22323032372d30312d3031222c226368617267655f616d6f756e74223a22362e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22302e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a22362e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b7b226b696e64223a22636861726765222c22706c616e5f6964223a226578747261222c227175616e74697479223a312c226465736372697074696f6e223a2243686172676520666f7220457874726120276772c3b6c39f65272066726f6d20323032362d31322d303120756e74696c20323032372d30312d30313a20362e3030205553442e222c22706572696f645f7374617274223a22323032362d31322d30315430303a30303a30305a222c22706572696f645f656e64223a22323032372d30312d30315430303a30303a30305a222c2262617369735f616d6f756e74223a22362e3030222c226672616374696f6e223a7b226e756d657261746f72223a33312c2264656e6f6d696e61746f72223a33312c22756e6974223a22646179227d2c22616d6f756e74223a22362e3030222c227461785f616d6f756e74223a22302e3030227d5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b7d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.390816+00'),
	('ops', 'remove-later', '\xc0f96c010e6424447be91304fc38285e894fcb7c340fef9457f8880420a1b478', 201, '/changes/01a29677-9652-7663-b311-4c7e963cfcb5', NULL, '\x7b226964223a2230316132393637372d393635322d373636332d623331312d346337653936336366636235222c22737562736372697074696f6e5f6964223a2277616974732d72656d6f7665222c226b696e64223a226164645f6f6e5f72656d6f766564222c22737461747573223a227363686564756c6564222c2266726f6d5f706c616e5f6964223a226578747261222c22746f5f706c616e5f6964223a6e756c6c2c22726174655f706c616e5f6964223a2272705f6636376435376134663734385f315f31222c227175616e74697479223a312c22756e69745f616d6f756e74223a22362e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22506c616e4368616e676564222c226368616e67655f74797065223a22646f776e6772616465222c226566666563746976655f706f6c696379223a22456666656374697665456e644f6642696c6c696e67506572696f64222c226566666563746976655f6174223a22323032362d31322d30315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226e6578745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226368617267655f616d6f756e74223a22302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22302e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a22302e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b7d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.401753+00'),
	('ops', 'end-later', '\xee3ebed4deeb79eda447d1d1580989d60674de509eda498f0b426248a86a6e0b', 201, '/changes/01a29677-965d-71d5-97cc-7c03c29585e5', NULL, '\x7b226964223a2230316132393637372d393635642d373164352d393763632d376330336332393538356535222c22737562736372697074696f6e5f6964223a2277616974732d656e64222c226b696e64223a22737562736372697074696f6e5f656e646564222c22737461747573223a227363686564756c6564222c2266726f6d5f706c616e5f6964223a2270726f222c22746f5f706c616e5f6964223a6e756c6c2c22726174655f706c616e5f6964223a2272705f6332663562666266333766645f305f31222c227175616e74697479223a312c22756e69745f616d6f756e74223a2233302e3030222c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2262696c6c696e675f706572696f645f636f756e74223a312c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f74696d696e67223a22616476616e6365222c227375625f74797065223a22506c616e4368616e676564222c226368616e67655f74797065223a22646f776e6772616465222c226566666563746976655f706f6c696379223a22456666656374697665456e644f6642696c6c696e67506572696f64222c226566666563746976655f6174223a22323032362d31322d30315430303a30303a30305a222c2266697273745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226e6578745f696e74657276616c5f737461727473223a22323032362d31322d3031222c226368617267655f616d6f756e74223a22302e3030222c2264656665727265645f616d6f756e74223a22302e3030222c22617272656172735f616d6f756e74223a22302e3030222c226372656469745f616d6f756e74223a22302e3030222c226f70656e696e675f62616c616e6365223a22302e3030222c226372656469745f616d6f756e745f6170706c696564223a22302e3030222c2266697273745f62696c6c696e675f616d6f756e74223a22302e3030222c226372656469745f646179735f6170706c696564223a302c226372656469745f706572696f645f656e6473223a6e756c6c2c2263617272795f666f7277617264223a22302e3030222c22726566756e645f616d6f756e74223a22302e3030222c226372656469745f7461785f616d6f756e74223a22302e3030222c226368617267655f7461785f616d6f756e74223a22302e3030222c226e65745f7461785f616d6f756e74223a22302e3030222c2262696c6c696e675f73746172746564223a747275652c226c696e6573223a5b5d2c227761726e696e6773223a5b5d2c226d65746164617461223a7b7d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a226f7073222c2262617463685f6964223a6e756c6c2c22636c6f7365645f6174223a6e756c6c2c22636c6f7365645f6279223a6e756c6c2c22726576657273616c5f6964223a6e756c6c2c22726576657274735f6368616e67655f6964223a6e756c6c2c2271756f7465223a6e756c6c2c2271756f74655f657870697265735f6174223a6e756c6c2c227570636f6d696e67223a6e756c6c7d', '2026-12-21 02:39:09.405579+00'),
	('ops', 'batch-commit', '\x3d9cd1c9668d624069f9dee34564b497d83b7a38ee2693ad6cc0ca76528dfc27', 202, '/batches/01a29677-9665-73ab-89f8-96517670761f', NULL, '\x7b226964223a2230316132393637372d393636352d373361622d383966382d393635313736373037363166222c22737461747573223a22636f6d6d697474696e67222c2266696c746572223a7b22706c616e5f6964223a6e756c6c2c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a6e756c6c2c2262696c6c696e675f706572696f645f636f756e74223a6e756c6c2c22737562736372697074696f6e5f696473223a6e756c6c7d2c226c69737465645f696473223a322c226368616e6765223a7b227461726765745f706c616e5f6964223a226261736963222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2270726f726174696f6e5f6265686176696f72223a226372656174655f70726f726174696f6e73222c2262696c6c696e675f706572696f645f636f756e74223a312c226368616e67655f6174223a22656e645f6f665f706572696f64222c226d65746164617461223a7b22776879223a2272697365227d2c226566666563746976655f706f6c696379223a6e756c6c2c226566666563746976655f64617465223a6e756c6c2c227375625f74797065223a6e756c6c2c22726174655f706c616e5f6964223a6e756c6c2c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a6e756c6c2c2270726f647563745f726174655f706c616e5f6964223a6e756c6c2c2270726f647563745f726174655f706c616e5f6e756d626572223a6e756c6c2c226e65775f70726f647563745f726174655f706c616e223a7b2270726f647563745f726174655f706c616e5f6964223a6e756c6c2c2270726f647563745f726174655f706c616e5f6e756d626572223a6e756c6c2c22756e69745f616d6f756e74223a223131222c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a6e756c6c7d2c227175616e74697479223a6e756c6c2c2270726f72617465223a227072696365222c22616e63686f72223a227265736574222c22726f756e64223a6e756c6c2c227265706c6163655f70656e64696e67223a66616c73652c22656e645f747269616c223a66616c73652c2271756f7465223a6e756c6c7d2c22746f74616c223a322c22707269636564223a312c2272656675736564223a312c22636f6d6d6974746564223a302c22736b6970706564223a302c22746f74616c73223a7b22555344223a7b22737562736372697074696f6e73223a312c226372656469745f616d6f756e74223a22302e3030222c226368617267655f616d6f756e74223a2231312e3030222c22616d6f756e745f647565223a2231312e3030222c226d72725f6368616e6765223a22312e3030227d7d2c22636f6d6d69747465645f746f74616c73223a7b7d2c227265667573616c73223a5b7b22636f6465223a22737562736372697074696f6e5f656e646564222c22636f756e74223a312c2264657461696c223a2274686520737562736372697074696f6e2068617320656e646564206279207468652074696d6520746865206368616e676520776f756c642074616b6520656666656374227d5d2c22736b697073223a5b5d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a226f7073222c22636f6d6d69747465645f6279223a226f7073222c22657870697265735f6174223a6e756c6c7d', '2026-12-21 02:39:09.496966+00'),
	('ops', 'batch-cancel', '\x43b596d6d81aa96bd11d1fdb50123576da065053bd0aad41fecf08196449b599', 200, NULL, NULL, '\x7b226964223a2230316132393637372d393732652d373338312d386566352d613937393032386439333739222c22737461747573223a2263616e63656c6c6564222c2266696c746572223a7b22706c616e5f6964223a6e756c6c2c2263757272656e6379223a22555344222c2262696c6c696e675f706572696f64223a6e756c6c2c2262696c6c696e675f706572696f645f636f756e74223a6e756c6c2c22737562736372697074696f6e5f696473223a6e756c6c7d2c226c69737465645f696473223a312c226368616e6765223a7b227461726765745f706c616e5f6964223a226d6178222c2262696c6c696e675f636164656e6365223a22524543555252494e47222c2262696c6c696e675f6379636c65223a22616e6e6976657273617279222c2262696c6c696e675f706572696f64223a224d4f4e54484c59222c2270726f726174696f6e5f6265686176696f72223a226372656174655f70726f726174696f6e73222c2262696c6c696e675f706572696f645f636f756e74223a312c226368616e67655f6174223a6e756c6c2c226d65746164617461223a7b7d2c226566666563746976655f706f6c696379223a6e756c6c2c226566666563746976655f64617465223a6e756c6c2c227375625f74797065223a6e756c6c2c22726174655f706c616e5f6964223a6e756c6c2c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a6e756c6c2c2270726f647563745f726174655f706c616e5f6964223a6e756c6c2c2270726f647563745f726174655f706c616e5f6e756d626572223a6e756c6c2c226e65775f70726f647563745f726174655f706c616e223a7b2270726f647563745f726174655f706c616e5f6964223a6e756c6c2c2270726f647563745f726174655f706c616e5f6e756d626572223a6e756c6c2c22756e69745f616d6f756e74223a6e756c6c2c22737562736372697074696f6e5f726174655f706c616e5f6e756d626572223a6e756c6c7d2c227175616e74697479223a6e756c6c2c2270726f72617465223a227072696365222c22616e63686f72223a227265736574222c22726f756e64223a6e756c6c2c227265706c6163655f70656e64696e67223a66616c73652c22656e645f747269616c223a66616c73652c2271756f7465223a6e756c6c7d2c22746f74616c223a312c22707269636564223a312c2272656675736564223a302c22636f6d6d6974746564223a302c22736b6970706564223a302c22746f74616c73223a7b22555344223a7b22737562736372697074696f6e73223a312c226372656469745f616d6f756e74223a22352e3030222c226368617267655f616d6f756e74223a2239302e3030222c22616d6f756e745f647565223a2238352e3030222c226d72725f6368616e6765223a2238302e3030227d7d2c22636f6d6d69747465645f746f74616c73223a7b7d2c227265667573616c73223a5b5d2c22736b697073223a5b5d2c22637265617465645f6174223a22323032362d31312d31365431323a30303a30305a222c22637265617465645f6279223a226f7073222c22636f6d6d69747465645f6279223a6e756c6c2c22657870697265735f6174223a22323032362d31312d31375431323a30303a30305a227d', '2026-12-21 02:39:09.743693+00'),
	('ops', 'retry-all', '\xa9d736feaaa5a0a56076bc7f144e1e16c1b3cb32d2de72f097cd2ba6cc3aae88', 200, NULL, NULL, '\x7b22717565756564223a357d', '2026-12-21 02:39:10.747625+00'),
	('ops', 'retry-one', '\x32e06ee39fd301f7704886955d0944ab930e4402b82c20728a262e11a8927659', 200, NULL, NULL, '\x7b22717565756564223a317d', '2026-12-21 02:39:11.396323+00');
INSERT INTO public.plans VALUES
	('basic', 'Basic', 'PRP-1', 'core', 1, true, false, '2026-10-01 12:00:00+00'),
	('pro', 'Pro', 'PRP-2', 'core', 2, true, false, '2026-10-01 12:00:00+00'),
	('max', 'Max', 'PRP-3', 'core', 3, true, false, '2026-10-01 12:00:00+00'),
	('extra', 'Extra ''größe''', 'PRP-X', NULL, NULL, false, false, '2026-10-01 12:00:00+00'),
	('late', 'Late', NULL, NULL, NULL, false, false, '2026-10-01 12:00:00+00'),
	('retired', 'Retired for good', NULL, NULL, NULL, false, true, '2026-10-01 12:00:00+00');
INSERT INTO public.prices VALUES
	('basic', 0, 'USD', 'MONTHLY', 1, 10.00, 'advance'),
	('basic', 1, 'USD', 'ANNUAL', 1, 100.00, 'advance'),
	('basic', 2, 'USD', 'WEEKLY', 1, 7.00, 'advance'),
	('basic', 3, 'JPY', 'MONTHLY', 1, 1000, 'advance'),
	('basic', 4, 'KWD', 'MONTHLY', 1, 10.000, 'advance'),
	('pro', 0, 'USD', 'MONTHLY', 1, 30.00, 'advance'),
	('pro', 1, 'USD', 'ANNUAL', 1, 300.00, 'advance'),
	('pro', 2, 'USD', 'WEEKLY', 1, 14.00, 'advance'),
	('pro', 3, 'JPY', 'MONTHLY', 1, 3000, 'advance'),
	('pro', 4, 'KWD', 'MONTHLY', 1, 30.000, 'advance'),
	('max', 0, 'USD', 'MONTHLY', 1, 90.00, 'advance'),
	('max', 1, 'USD', 'ANNUAL', 1, 900.00, 'advance'),
	('max', 2, 'USD', 'WEEKLY', 1, 21.00, 'advance'),
	('max', 3, 'JPY', 'MONTHLY', 1, 9000, 'advance'),
	('max', 4, 'KWD', 'MONTHLY', 1, 90.000, 'advance'),
	('extra', 0, 'USD', 'MONTHLY', 1, 6.00, 'advance'),
	('late', 0, 'USD', 'MONTHLY', 1, 30.00, 'arrears'),
	('retired', 0, 'USD', 'MONTHLY', 1, 8.00, 'advance');
INSERT INTO public.rate_plans VALUES
	('boundary', 1, 0, 1, 'SRP-9848A2308B9E-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-01 00:00:00+00', '2026-10-01 00:00:00', 1, '2026-10-01 00:00:00+00', '2026-11-01 00:00:00+00', 30.00, 0, true),
	('boundary', 2, 0, 2, 'SRP-9848A2308B9E-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('boundary-reverted', 1, 0, 1, 'SRP-2D2F1EF9AB3D-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-01 00:00:00+00', '2026-10-01 00:00:00', 1, '2026-10-01 00:00:00+00', '2026-11-01 00:00:00+00', 30.00, 0, true),
	('boundary-reverted', 2, 0, 2, 'SRP-2D2F1EF9AB3D-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('upgraded', 1, 0, 1, 'SRP-769FB6494FF9-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('reverted', 1, 0, 1, 'SRP-7F0286CEE47E-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('days', 1, 0, 1, 'SRP-736730C8326D-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('waits-dated', 1, 0, 1, 'SRP-E2C3581339AE-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('waits-priced', 1, 0, 1, 'SRP-D748A7699229-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('waits-keep', 1, 0, 1, 'SRP-1182EF5AEE7E-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('waits-add', 1, 0, 1, 'SRP-42F5D1F345A1-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('quote-change', 1, 0, 1, 'SRP-1BAC1298F326-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('quote-add', 1, 0, 1, 'SRP-10CF8BC9FC27-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('ending-replaced', 1, 0, 1, 'SRP-DE3005BC876C-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('batch-pinned', 1, 0, 1, 'SRP-E53D81454251-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('batch-risen', 1, 0, 1, 'SRP-BF695A2866E7-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('batch-rise', 1, 0, 1, 'SRP-554FB0C2FF12-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('flexprice', 1, 0, 1, 'SRP-9BDBBA686487-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('backdated', 1, 0, 1, 'SRP-108A14C284CF-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('cancelled', 1, 0, 1, 'SRP-0755A82D65D7-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('replaced', 1, 0, 1, 'SRP-6644073DB8B4-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('ended', 1, 0, 1, 'SRP-12BEFE88DFA0-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('waits-staff', 1, 0, 1, 'SRP-12D9BDC33A41-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('waits-token', 1, 0, 1, 'SRP-468875E7D88F-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('waits-end', 1, 0, 1, 'SRP-C2F5BFBF37FD-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('quote-end', 1, 0, 1, 'SRP-48CF79CF861F-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('batch-refused', 1, 0, 1, 'SRP-69B3650205BC-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('add-ons', 1, 0, 1, 'SRP-F751ECA0D749-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('add-ons', 1, 1, 1, 'SRP-F751ECA0D749-1', 'extra', 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 6.00, 0, true),
	('waits-remove', 1, 0, 1, 'SRP-F67D57A4F748-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('waits-remove', 1, 1, 1, 'SRP-F67D57A4F748-1', 'extra', 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 6.00, 0, true),
	('quote-remove', 1, 0, 1, 'SRP-FD6255DBF489-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('quote-remove', 1, 1, 1, 'SRP-FD6255DBF489-1', 'extra', 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 6.00, 0, true),
	('batch-waiting', 1, 0, 1, 'SRP-10FC7A9448E2-0', 'max', 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 90.00, 0, true),
	('carried', 1, 0, 1, 'SRP-2A3BD55EF7B7-0', 'max', 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 90.00, 0, true),
	('retired', 1, 0, 1, 'SRP-AA508E1C9578-0', 'retired', 8.00, 4, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 32.00, 0, true),
	('trial', 1, 0, 1, 'SRP-BBA6EC305524-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-25 00:00:00+00', '2026-11-25 00:00:00', 25, '2026-11-25 00:00:00+00', '2026-12-25 00:00:00+00', 10.00, 0, false),
	('trial', 1, 1, 1, 'SRP-BBA6EC305524-1', 'extra', 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-25 00:00:00+00', '2026-11-25 00:00:00', 25, '2026-11-25 00:00:00+00', '2026-12-25 00:00:00+00', 6.00, 0, false),
	('trial-ended', 1, 0, 1, 'SRP-57A3A5D6EC83-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-25 00:00:00+00', '2026-11-25 00:00:00', 25, '2026-11-25 00:00:00+00', '2026-12-25 00:00:00+00', 10.00, 0, false),
	('future', 1, 0, 1, 'SRP-61D4EAB3E8D6-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'calendar', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-10 00:00:00+00', '2027-01-01 00:00:00+00', 7.10, 0, false),
	('arrears', 1, 0, 1, 'SRP-2EAB0A554E76-0', 'late', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'arrears', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 0, 30.00, true),
	('arrears-left', 1, 0, 1, 'SRP-585AA89F9954-0', 'late', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'arrears', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 0, 30.00, true),
	('once', 1, 0, 1, 'SRP-CEB46AD582CA-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'ONETIME', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('once', 1, 1, 1, 'SRP-CEB46AD582CA-1', 'basic', 100.00, 1, 'ANNUAL', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2027-11-01 00:00:00+00', 100.00, 0, true),
	('once-over', 1, 0, 1, 'SRP-7427CB0926B8-0', 'pro', 14.00, 1, 'WEEKLY', 1, 'anniversary', 'ONETIME', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-11-08 00:00:00+00', 14.00, 0, true),
	('yen', 1, 0, 1, 'SRP-771979810748-0', 'basic', 1000, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2024-01-30 15:00:00+00', '2024-01-31 00:00:00', 31, '2026-10-30 15:00:00+00', '2026-11-29 15:00:00+00', 1000, 0, true),
	('rezoned-vancouver', 1, 0, 1, 'SRP-38380EBB0515-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-05 07:00:00+00', '2026-10-05 00:00:00', 5, '2026-10-05 07:00:00+00', '2026-11-05 08:00:00+00', 30.00, 0, true),
	('dinar', 1, 0, 1, 'SRP-F3993923AD6B-0', 'basic', 10.000, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 8.750, 0, true),
	('rezoned-casablanca', 1, 0, 1, 'SRP-56140205BE98-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-04 23:00:00+00', '2026-10-05 00:00:00', 5, '2026-10-04 23:00:00+00', '2026-11-04 23:00:00+00', 30.00, 0, true),
	('rezoned-vancouver-changed', 1, 0, 1, 'SRP-CE99E2461520-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-05 07:00:00+00', '2026-10-05 00:00:00', 5, '2026-10-05 07:00:00+00', '2026-11-05 08:00:00+00', 30.00, 0, true),
	('seconds', 1, 0, 1, 'SRP-639FB8A120F5-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 12:00:00+00', '2026-11-01 07:00:00', 1, '2026-11-01 12:00:00+00', '2026-12-01 12:00:00+00', 10.00, 0, true),
	('rezoned-casablanca-waits', 1, 0, 1, 'SRP-51C2609C85C8-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-04 23:00:00+00', '2026-10-05 00:00:00', 5, '2026-10-04 23:00:00+00', '2026-11-04 23:00:00+00', 30.00, 0, true),
	('imported', 1, 0, 1, 'SRP-0844418E1178-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2025-01-31 00:00:00+00', '2025-01-31 00:00:00', 31, '2026-10-31 00:00:00+00', '2026-11-30 00:00:00+00', 27.00, 0, true),
	('whole', 1, 0, 1, 'SRP-1', 'basic', 17.50, 3, 'MONTHLY', 2, 'anniversary', 'RECURRING', 'advance', '2025-03-30 22:00:00+00', '2025-03-31 00:00:00', 31, '2026-09-29 22:00:00+00', '2026-11-29 23:00:00+00', 45.00, 0, true),
	('whole', 1, 1, 1, 'SRP-2', 'extra', 5.00, 2, 'MONTHLY', 1, 'calendar', 'RECURRING', 'advance', '2025-03-31 22:00:00+00', '2025-04-01 00:00:00', 1, '2026-10-31 23:00:00+00', '2026-11-30 23:00:00+00', 8.00, 0, true),
	('batch-risen', 2, 0, 2, 'SRP-BF695A2866E7-0', 'basic', 11.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 11.00, 0, true),
	('rezoned-casablanca-changed', 1, 0, 1, 'SRP-7E32623CE983-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-04 23:00:00+00', '2026-10-05 00:00:00', 5, '2026-10-04 23:00:00+00', '2026-11-04 23:00:00+00', 30.00, 0, true),
	('rezoned-vancouver-waits', 1, 0, 1, 'SRP-2347D0C87CDD-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-10-05 07:00:00+00', '2026-10-05 00:00:00', 5, '2026-10-05 07:00:00+00', '2026-11-05 08:00:00+00', 30.00, 0, true),
	('sub_648a162b993d6f3b210cc1cd8b8e3e81', 1, 0, 1, 'SRP-4D4A8E4FDCD2-0', 'basic', 8.50, 25, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2024-09-03 22:00:00+00', '2024-09-04 00:00:00', 4, '2026-10-03 22:00:00+00', '2026-11-03 23:00:00+00', 212.50, 0, true),
	('sub_648a162b993d6f3b210cc1cd8b8e3e81', 1, 1, 1, 'SRP-4D4A8E4FDCD2-1', 'extra', 6.00, 2, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2024-09-03 22:00:00+00', '2024-09-04 00:00:00', 4, '2026-10-03 22:00:00+00', '2026-11-03 23:00:00+00', 12.00, 0, true),
	('sub_5ae0816f417d4d3416e81c9e0c283c7e', 1, 0, 1, 'SRP-4423E4CC362B-0', 'pro', 300.00, 1, 'ANNUAL', 1, 'anniversary', 'RECURRING', 'advance', '2025-02-28 00:00:00+00', '2025-02-28 00:00:00', 28, '2026-02-28 00:00:00+00', '2027-02-28 00:00:00+00', 300.00, 0, true),
	('sub_f0aa68f6a922ced11d14aeeb5e3b957e', 1, 0, 1, 'SRP-1A4ECBD27503-0', 'pro', 3000, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 3000, 0, true),
	('reverted', 2, 0, 2, 'SRP-7F0286CEE47E-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 00:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 00:00:00+00', '2026-12-11 00:00:00+00', 30.00, 0, true),
	('upgraded', 2, 0, 2, 'SRP-769FB6494FF9-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-11 00:00:00+00', '2026-12-01 00:00:00+00', 20.00, 0, true),
	('days', 2, 0, 2, 'SRP-736730C8326D-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-18 00:00:00+00', '2026-12-18 00:00:00', 18, '2026-11-11 00:00:00+00', '2026-12-18 00:00:00+00', 36.67, 0, true),
	('carried', 2, 0, 2, 'SRP-2A3BD55EF7B7-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 00:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 00:00:00+00', '2026-12-11 00:00:00+00', 10.00, 0, true),
	('trial', 2, 0, 2, 'SRP-BBA6EC305524-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-25 00:00:00+00', '2026-11-25 00:00:00', 25, '2026-11-25 00:00:00+00', '2026-12-25 00:00:00+00', 30.00, 0, false),
	('trial', 2, 1, 1, 'SRP-BBA6EC305524-1', 'extra', 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-25 00:00:00+00', '2026-11-25 00:00:00', 25, '2026-11-25 00:00:00+00', '2026-12-25 00:00:00+00', 6.00, 0, false),
	('trial-ended', 2, 0, 2, 'SRP-57A3A5D6EC83-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 00:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 00:00:00+00', '2026-12-11 00:00:00+00', 30.00, 0, true),
	('future', 2, 0, 2, 'SRP-61D4EAB3E8D6-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'calendar', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-10 00:00:00+00', '2027-01-01 00:00:00+00', 21.29, 0, false),
	('arrears-left', 2, 0, 2, 'SRP-585AA89F9954-0', 'max', 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 00:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 00:00:00+00', '2026-12-11 00:00:00+00', 90.00, 0, true),
	('yen', 2, 0, 2, 'SRP-771979810748-0', 'pro', 3000, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-10 15:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-10 15:00:00+00', '2026-12-10 15:00:00+00', 3000, 0, true),
	('dinar', 2, 0, 2, 'SRP-F3993923AD6B-0', 'late', 4.515, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 00:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 00:00:00+00', '2026-12-11 00:00:00+00', 3.951, 0, true),
	('backdated', 2, 0, 2, 'SRP-108A14C284CF-0', 'pro', 14.00, 1, 'WEEKLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-02 00:00:00+00', '2026-11-02 00:00:00', 2, '2026-11-02 00:00:00+00', '2026-11-09 00:00:00+00', 14.00, 0, true),
	('whole', 2, 0, 2, 'SRP-3', 'pro', 80.00, 4, 'MONTHLY', 3, 'anniversary', 'RECURRING', 'advance', '2026-11-08 23:00:00+00', '2026-11-09 00:00:00', 9, '2026-11-08 23:00:00+00', '2027-02-08 23:00:00+00', 288.00, 0, true),
	('whole', 2, 1, 1, 'SRP-2', 'extra', 5.00, 2, 'MONTHLY', 1, 'calendar', 'RECURRING', 'advance', '2025-03-31 22:00:00+00', '2025-04-01 00:00:00', 1, '2026-10-31 23:00:00+00', '2026-11-30 23:00:00+00', 8.00, 0, true),
	('add-ons', 2, 0, 1, 'SRP-F751ECA0D749-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('add-ons', 2, 1, 1, 'SRP-F751ECA0D749-1', 'extra', 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 6.00, 0, true),
	('add-ons', 2, 2, 2, 'SRP-9', 'basic', 9.00, 2, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-11 00:00:00+00', '2026-12-01 00:00:00+00', 12.00, 0, true),
	('add-ons', 3, 0, 1, 'SRP-F751ECA0D749-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('add-ons', 3, 2, 2, 'SRP-9', 'basic', 9.00, 2, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-11 00:00:00+00', '2026-12-01 00:00:00+00', 12.00, 0, true),
	('ended', 2, 0, 1, 'SRP-12BEFE88DFA0-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('cancelled', 2, 0, 2, 'SRP-0755A82D65D7-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 10.00, 0, true),
	('replaced', 2, 0, 2, 'SRP-6644073DB8B4-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 10.00, 0, true),
	('replaced', 3, 0, 3, 'SRP-6644073DB8B4-0', 'max', 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 00:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 00:00:00+00', '2026-12-11 00:00:00+00', 90.00, 0, true),
	('ending-replaced', 2, 0, 1, 'SRP-DE3005BC876C-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('ending-replaced', 3, 0, 3, 'SRP-DE3005BC876C-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 00:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 00:00:00+00', '2026-12-11 00:00:00+00', 30.00, 0, true),
	('flexprice', 2, 0, 2, 'SRP-9BDBBA686487-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 30.00, 0, true),
	('flexprice', 4, 0, 4, 'SRP-9BDBBA686487-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 30.00, 0, true),
	('rezoned-casablanca-changed', 2, 0, 2, 'SRP-7E32623CE983-0', 'max', 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-10 23:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-10 23:00:00+00', '2026-12-10 23:00:00+00', 90.00, 0, true),
	('rezoned-casablanca-waits', 2, 0, 2, 'SRP-51C2609C85C8-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-04 23:00:00+00', '2026-12-05 00:00:00', 5, '2026-12-04 23:00:00+00', '2027-01-04 23:00:00+00', 10.00, 0, true),
	('rezoned-vancouver-changed', 2, 0, 2, 'SRP-CE99E2461520-0', 'max', 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-11 08:00:00+00', '2026-11-11 00:00:00', 11, '2026-11-11 08:00:00+00', '2026-12-11 08:00:00+00', 90.00, 0, true),
	('rezoned-vancouver-waits', 2, 0, 2, 'SRP-2347D0C87CDD-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-05 08:00:00+00', '2026-12-05 00:00:00', 5, '2026-12-05 08:00:00+00', '2027-01-05 08:00:00+00', 10.00, 0, true),
	('waits-token', 2, 0, 2, 'SRP-468875E7D88F-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 10.00, 0, true),
	('seconds', 2, 0, 2, 'SRP-639FB8A120F5-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-16 12:00:00+00', '2026-11-16 07:00:00', 16, '2026-11-16 12:00:00+00', '2026-12-16 12:00:00+00', 30.00, 0, true),
	('upgraded', 3, 0, 3, 'SRP-769FB6494FF9-0', 'max', 90.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-16 00:00:00+00', '2026-12-01 00:00:00+00', 45.00, 0, true),
	('waits-staff', 2, 0, 2, 'SRP-12D9BDC33A41-0', 'basic', 10.00, 2, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 20.00, 0, true),
	('waits-dated', 2, 0, 2, 'SRP-E2C3581339AE-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-11 00:00:00+00', '2026-12-11 00:00:00', 11, '2026-12-11 00:00:00+00', '2027-01-11 00:00:00+00', 30.00, 0, true),
	('waits-priced', 2, 0, 2, 'SRP-D748A7699229-0', 'basic', 12.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-12-01 00:00:00+00', '2026-12-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 12.00, 0, true),
	('waits-keep', 2, 0, 2, 'SRP-1182EF5AEE7E-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('waits-add', 2, 0, 1, 'SRP-42F5D1F345A1-0', 'basic', 10.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 10.00, 0, true),
	('waits-add', 2, 1, 2, 'SRP-42F5D1F345A1-1', 'extra', 6.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-12-01 00:00:00+00', '2027-01-01 00:00:00+00', 6.00, 0, true),
	('waits-remove', 2, 0, 1, 'SRP-F67D57A4F748-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true),
	('waits-end', 2, 0, 1, 'SRP-C2F5BFBF37FD-0', 'pro', 30.00, 1, 'MONTHLY', 1, 'anniversary', 'RECURRING', 'advance', '2026-11-01 00:00:00+00', '2026-11-01 00:00:00', 1, '2026-11-01 00:00:00+00', '2026-12-01 00:00:00+00', 30.00, 0, true);
INSERT INTO public.signing_secret VALUES
	(true, '\x0955bcd855b21a0f2056b90a23575a89a8d244a398480a2507c232f109c77bde');
INSERT INTO public.states VALUES
	('boundary', 1, '2026-10-01 12:00:00+00', 0, NULL, NULL, NULL),
	('boundary', 2, '2026-10-31 23:59:59+00', 0, NULL, '2026-11-01 00:00:00+00', NULL),
	('boundary-reverted', 1, '2026-10-01 12:00:00+00', 0, NULL, NULL, NULL),
	('boundary-reverted', 2, '2026-10-31 23:59:59+00', 0, NULL, '2026-11-01 00:00:00+00', NULL),
	('upgraded', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('reverted', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('days', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-dated', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-priced', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-keep', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-add', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('quote-change', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('quote-add', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('ending-replaced', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('batch-pinned', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('batch-risen', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('batch-rise', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('flexprice', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('backdated', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('cancelled', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('replaced', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('ended', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-staff', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-token', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-end', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('quote-end', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('batch-refused', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('add-ons', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('waits-remove', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('quote-remove', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('batch-waiting', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('carried', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('retired', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('trial', 1, '2026-11-01 12:00:00+00', 0, '2026-11-25 00:00:00+00', NULL, NULL),
	('trial-ended', 1, '2026-11-01 12:00:00+00', 0, '2026-11-25 00:00:00+00', NULL, NULL),
	('future', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('arrears', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('arrears-left', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('once', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('once-over', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('yen', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('dinar', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('seconds', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('whole', 1, '2026-11-01 12:00:00+00', 0, '2025-03-19 23:00:00+00', NULL, NULL),
	('rezoned-casablanca', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('rezoned-casablanca-changed', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('rezoned-casablanca-waits', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('rezoned-vancouver', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('rezoned-vancouver-changed', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('rezoned-vancouver-waits', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('sub_648a162b993d6f3b210cc1cd8b8e3e81', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('sub_5ae0816f417d4d3416e81c9e0c283c7e', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('sub_f0aa68f6a922ced11d14aeeb5e3b957e', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('imported', 1, '2026-11-01 12:00:00+00', 0, NULL, NULL, NULL),
	('reverted', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('upgraded', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('days', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('carried', 2, '2026-11-11 12:00:00+00', -50.00, NULL, '2026-11-11 00:00:00+00', NULL),
	('trial', 2, '2026-11-11 12:00:00+00', 0, '2026-11-25 00:00:00+00', '2026-11-11 00:00:00+00', NULL),
	('trial-ended', 2, '2026-11-11 12:00:00+00', 0, '2026-11-11 00:00:00+00', '2026-11-11 00:00:00+00', NULL),
	('future', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('arrears-left', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('yen', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-10 15:00:00+00', NULL),
	('dinar', 2, '2026-11-11 12:00:00+00', -1.882, NULL, '2026-11-11 00:00:00+00', NULL),
	('backdated', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-02 00:00:00+00', NULL),
	('whole', 2, '2026-11-11 12:00:00+00', 0, '2025-03-19 23:00:00+00', '2026-11-08 23:00:00+00', NULL),
	('add-ons', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('add-ons', 3, '2026-11-11 12:00:00+00', -4.00, NULL, '2026-11-11 00:00:00+00', NULL),
	('ended', 2, '2026-11-11 12:00:00+00', -20.00, NULL, '2026-11-11 00:00:00+00', '2026-11-11 00:00:00+00'),
	('cancelled', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('replaced', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('replaced', 3, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('ending-replaced', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', '2026-12-01 00:00:00+00'),
	('ending-replaced', 3, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 00:00:00+00', NULL),
	('flexprice', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('flexprice', 4, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('rezoned-casablanca-changed', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-10 23:00:00+00', NULL),
	('rezoned-casablanca-waits', 2, '2026-12-04 22:59:59+00', 0, NULL, '2026-12-04 23:00:00+00', NULL),
	('rezoned-vancouver-changed', 2, '2026-11-11 12:00:00+00', 0, NULL, '2026-11-11 08:00:00+00', NULL),
	('rezoned-vancouver-waits', 2, '2026-12-05 07:59:59+00', 0, NULL, '2026-12-05 08:00:00+00', NULL),
	('waits-token', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('seconds', 2, '2026-11-16 12:00:00+00', 0, NULL, '2026-11-16 12:00:00+00', NULL),
	('upgraded', 3, '2026-11-16 12:00:00+00', 0, NULL, '2026-11-16 00:00:00+00', NULL),
	('waits-staff', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('waits-dated', 2, '2026-12-10 23:59:59+00', 0, NULL, '2026-12-11 00:00:00+00', NULL),
	('waits-priced', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('waits-keep', 2, '2026-11-20 23:59:59+00', 0, NULL, '2026-11-21 00:00:00+00', NULL),
	('waits-add', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('waits-remove', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL),
	('waits-end', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', '2026-12-01 00:00:00+00'),
	('batch-risen', 2, '2026-11-30 23:59:59+00', 0, NULL, '2026-12-01 00:00:00+00', NULL);
INSERT INTO public.subscriptions VALUES
	('boundary', NULL, 'USD', 'UTC', 'day', '2026-10-01 00:00:00+00', 0, 0, '{}', '\x0d7550f1fedb07ecb0bad3da96916dba', '2026-10-01 12:00:00+00', 3, '2026-11-01 00:00:00+00', 1, 2, NULL, NULL),
	('quote-change', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('quote-add', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('batch-pinned', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('batch-rise', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('quote-end', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('batch-refused', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('quote-remove', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 20, '{}', '\x644ed923557c462eadd163682fdb8c5d', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 2, 1, NULL, NULL),
	('batch-waiting', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x5a0bbf9086f4ed50b6f42c624e6544e3', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('retired', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x65f6b235417543c03c6232b4a668b962', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('arrears', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 20, '{}', '\xae8b96dd8ecde1ab5bee1a505f5511df', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('once', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xe82fe065bdadd761f8d4dec4690697af', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 2, 1, NULL, NULL),
	('once-over', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x7f781d3311e2a22959e7718adebceeb8', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('boundary-reverted', NULL, 'USD', 'UTC', 'day', '2026-10-01 00:00:00+00', 0, 0, '{}', '\x0d7550f1fedb07ecb0bad3da96916dba', '2026-10-01 12:00:00+00', 4, '2026-11-11 12:00:00+00', 1, 1, NULL, NULL),
	('trial', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x46a7e2269bcaca3e7c267963c3354fba', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 2, 2, NULL, NULL),
	('reverted', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 3, '2026-11-11 12:00:00+00', 1, 1, NULL, NULL),
	('waits-keep', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 1, 2, '2026-11-21 00:00:00+00'),
	('days', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('carried', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 20, '{}', '\xa52383ebd02e6265bcb0518cda6dcc22', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('trial-ended', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xccf5c2c0358bc8486cca90ac3c99a00e', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('future', NULL, 'USD', 'UTC', 'day', '2026-12-10 00:00:00+00', 0, 0, '{}', '\x88568de0c53e9dfa1cfe7318541e6f97', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('arrears-left', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x517dcbf4c6bc0b3585ac86ef56051616', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('yen', NULL, 'JPY', 'Asia/Tokyo', 'day', '2024-01-30 15:00:00+00', 0, 0, '{}', '\x4b0dca265047e7de119c4b622999a861', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('dinar', NULL, 'KWD', 'UTC', 'day', '2026-11-01 00:00:00+00', 12.5, 0, '{}', '\x57987dea132531d864eb2be09b520978', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('backdated', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('add-ons', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 20, '{}', '\x644ed923557c462eadd163682fdb8c5d', '2026-11-01 12:00:00+00', 3, '2026-11-11 12:00:00+00', 3, 3, NULL, NULL),
	('ended', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('cancelled', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 3, '2026-11-11 12:00:00+00', 1, 1, NULL, NULL),
	('replaced', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 3, '2026-11-11 12:00:00+00', 1, 3, NULL, NULL),
	('ending-replaced', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 3, '2026-11-11 12:00:00+00', 1, 3, NULL, NULL),
	('flexprice', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 5, '2026-11-11 12:00:00+00', 1, 1, NULL, NULL),
	('waits-token', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 1, 2, '2026-12-01 00:00:00+00'),
	('seconds', NULL, 'USD', 'America/New_York', 'second', '2026-11-01 12:00:00+00', 0, 0, '{}', '\x1d25b188fb21194d267c87a9050d113c', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 2, NULL, NULL),
	('upgraded', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 3, '2026-11-16 12:00:00+00', 1, 3, NULL, NULL),
	('waits-staff', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 1, 2, '2026-12-01 00:00:00+00'),
	('waits-dated', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 1, 2, '2026-12-11 00:00:00+00'),
	('waits-priced', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 1, 2, '2026-12-01 00:00:00+00'),
	('waits-add', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 2, 1, 2, '2026-12-01 00:00:00+00'),
	('waits-remove', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 20, '{}', '\x644ed923557c462eadd163682fdb8c5d', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 2, 1, 2, '2026-12-01 00:00:00+00'),
	('waits-end', 'acme', 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xd6ef0078a936e74a9b60f73cac306103', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 1, 2, '2026-12-01 00:00:00+00'),
	('batch-risen', NULL, 'USD', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\x0af3f70ce0420a6ee49373d7a6c460d3', '2026-11-01 12:00:00+00', 2, '2026-11-16 12:00:00+00', 1, 1, 2, '2026-12-01 00:00:00+00'),
	('whole', 'globex', 'USD', 'Europe/Berlin', 'day', '2025-03-04 23:00:00+00', 10, 19, '{"crm": "A-1", "note": "it''s \"ü\""}', '\x1fef5e2896d99a8b594da121311bcb19', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 2, 2, NULL, NULL),
	('rezoned-casablanca', NULL, 'USD', 'Africa/Casablanca', 'day', '2026-10-04 23:00:00+00', 0, 0, '{}', '\xaba124570e857c164e771a468dfd1300', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('rezoned-vancouver-changed', NULL, 'USD', 'America/Vancouver', 'day', '2026-10-05 07:00:00+00', 0, 0, '{}', '\xf3d221f18f39e2a948ee79e4af35547c', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('rezoned-casablanca-changed', NULL, 'USD', 'Africa/Casablanca', 'day', '2026-10-04 23:00:00+00', 0, 0, '{}', '\xaba124570e857c164e771a468dfd1300', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 2, NULL, NULL),
	('rezoned-vancouver-waits', NULL, 'USD', 'America/Vancouver', 'day', '2026-10-05 07:00:00+00', 0, 0, '{}', '\xf3d221f18f39e2a948ee79e4af35547c', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 1, 2, '2026-12-05 08:00:00+00'),
	('imported', NULL, 'USD', 'UTC', 'day', '2025-01-31 00:00:00+00', 0, 0, '{}', '\x13de60a5fe3a932f932d36ba887c5ac7', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('rezoned-casablanca-waits', NULL, 'USD', 'Africa/Casablanca', 'day', '2026-10-04 23:00:00+00', 0, 0, '{}', '\xaba124570e857c164e771a468dfd1300', '2026-11-01 12:00:00+00', 2, '2026-11-11 12:00:00+00', 1, 1, 2, '2026-12-04 23:00:00+00'),
	('rezoned-vancouver', NULL, 'USD', 'America/Vancouver', 'day', '2026-10-05 07:00:00+00', 0, 0, '{}', '\xf3d221f18f39e2a948ee79e4af35547c', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('sub_648a162b993d6f3b210cc1cd8b8e3e81', 'imported', 'USD', 'Europe/Berlin', 'day', '2024-09-03 22:00:00+00', 0, 19, '{"crm": "A-17"}', '\x648a162b993d6f3b210cc1cd8b8e3e81', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 2, 1, NULL, NULL),
	('sub_5ae0816f417d4d3416e81c9e0c283c7e', 'imported', 'USD', 'UTC', 'day', '2025-02-28 00:00:00+00', 0, 0, '{}', '\x5ae0816f417d4d3416e81c9e0c283c7e', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL),
	('sub_f0aa68f6a922ced11d14aeeb5e3b957e', NULL, 'JPY', 'UTC', 'day', '2026-11-01 00:00:00+00', 0, 0, '{}', '\xf0aa68f6a922ced11d14aeeb5e3b957e', '2026-11-01 12:00:00+00', 1, '2026-11-01 12:00:00+00', 1, 1, NULL, NULL);
INSERT INTO public.webhook_deliveries VALUES
	(3, 'delivered', 1, '2026-12-21 02:39:08.923459+00', '2026-12-21 02:39:08.982465+00', '2026-12-21 02:39:08.925931+00', NULL),
	(2, 'delivered', 1, '2026-12-21 02:39:08.923459+00', '2026-12-21 02:39:08.982774+00', '2026-12-21 02:39:08.925931+00', NULL),
	(1, 'delivered', 1, '2026-12-21 02:39:08.923459+00', '2026-12-21 02:39:08.983522+00', '2026-12-21 02:39:08.925931+00', NULL),
	(4, 'delivered', 1, '2026-12-21 02:39:08.923459+00', '2026-12-21 02:39:08.984075+00', '2026-12-21 02:39:08.925931+00', NULL),
	(9, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.465697+00', '2026-12-21 02:39:09.443255+00', NULL),
	(6, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.466099+00', '2026-12-21 02:39:09.443255+00', NULL),
	(5, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.467523+00', '2026-12-21 02:39:09.443255+00', NULL),
	(20, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.46767+00', '2026-12-21 02:39:09.443255+00', NULL),
	(10, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.468006+00', '2026-12-21 02:39:09.443255+00', NULL),
	(11, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.473164+00', '2026-12-21 02:39:09.443255+00', NULL),
	(12, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.476521+00', '2026-12-21 02:39:09.443255+00', NULL),
	(21, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.483549+00', '2026-12-21 02:39:09.469527+00', NULL),
	(22, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.506699+00', '2026-12-21 02:39:09.484116+00', NULL),
	(27, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.508026+00', '2026-12-21 02:39:09.484116+00', NULL),
	(24, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.51258+00', '2026-12-21 02:39:09.484116+00', NULL),
	(26, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.51844+00', '2026-12-21 02:39:09.484116+00', NULL),
	(29, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.548156+00', '2026-12-21 02:39:09.52594+00', NULL),
	(32, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.548962+00', '2026-12-21 02:39:09.52594+00', NULL),
	(30, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.549997+00', '2026-12-21 02:39:09.52594+00', NULL),
	(34, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.555353+00', '2026-12-21 02:39:09.52594+00', NULL),
	(35, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.556149+00', '2026-12-21 02:39:09.54318+00', NULL),
	(36, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.56004+00', '2026-12-21 02:39:09.553606+00', NULL),
	(37, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.565697+00', '2026-12-21 02:39:09.561213+00', NULL),
	(42, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.566522+00', '2026-12-21 02:39:09.561213+00', NULL),
	(40, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.56948+00', '2026-12-21 02:39:09.561213+00', NULL),
	(39, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.570234+00', '2026-12-21 02:39:09.561213+00', NULL),
	(38, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.57192+00', '2026-12-21 02:39:09.561213+00', NULL),
	(41, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.572859+00', '2026-12-21 02:39:09.561213+00', NULL),
	(43, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.586336+00', '2026-12-21 02:39:09.566016+00', NULL),
	(47, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.594024+00', '2026-12-21 02:39:09.584525+00', NULL),
	(45, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.594356+00', '2026-12-21 02:39:09.584525+00', NULL),
	(44, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.599359+00', '2026-12-21 02:39:09.584525+00', NULL),
	(46, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:09.600247+00', '2026-12-21 02:39:09.584525+00', NULL),
	(48, 'delivered', 1, '2026-12-21 02:39:09.760323+00', '2026-12-21 02:39:09.772627+00', '2026-12-21 02:39:09.765491+00', NULL),
	(15, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.478984+00', '2026-12-21 02:39:09.443255+00', NULL),
	(19, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.478936+00', '2026-12-21 02:39:09.443255+00', NULL),
	(14, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.481295+00', '2026-12-21 02:39:09.443255+00', NULL),
	(13, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.483308+00', '2026-12-21 02:39:09.443255+00', NULL),
	(17, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.484052+00', '2026-12-21 02:39:09.443255+00', NULL),
	(7, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.486112+00', '2026-12-21 02:39:09.443255+00', NULL),
	(16, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.486216+00', '2026-12-21 02:39:09.443255+00', NULL),
	(18, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.486392+00', '2026-12-21 02:39:09.443255+00', NULL),
	(8, 'delivered', 1, '2026-12-21 02:39:09.43153+00', '2026-12-21 02:39:10.684906+00', '2026-12-21 02:39:09.443255+00', NULL),
	(33, 'failed', 2, '2026-12-21 02:39:10.745518+00', '2026-12-21 02:39:11.175099+00', '2026-12-21 02:39:11.16591+00', 'the receiver answered 500 Internal Server Error'),
	(25, 'failed', 2, '2026-12-21 02:39:10.745518+00', '2026-12-21 02:39:11.181488+00', '2026-12-21 02:39:11.16591+00', 'the receiver answered 500 Internal Server Error'),
	(31, 'failed', 2, '2026-12-21 02:39:10.745518+00', '2026-12-21 02:39:11.182194+00', '2026-12-21 02:39:11.16591+00', 'the receiver answered 500 Internal Server Error'),
	(28, 'failed', 2, '2026-12-21 02:39:10.745518+00', '2026-12-21 02:39:11.182803+00', '2026-12-21 02:39:11.16591+00', 'the receiver answered 500 Internal Server Error'),
	(23, 'pending', 0, '2026-12-21 02:39:11.390783+00', '2026-12-21 02:39:11.390783+00', '2026-12-21 02:39:11.16591+00', 'the receiver answered 500 Internal Server Error');
SELECT pg_catalog.setval('public.event_outbox_arrival_seq', 48, true);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.batch_causes
    ADD CONSTRAINT batch_causes_pkey PRIMARY KEY (batch_id, outcome, cause);
ALTER TABLE ONLY public.batch_chunks
    ADD CONSTRAINT batch_chunks_pkey PRIMARY KEY (batch_id, chunk);
ALTER TABLE ONLY public.batch_rows
    ADD CONSTRAINT batch_rows_pkey PRIMARY KEY (batch_id, subscription_id);
ALTER TABLE ONLY public.batch_totals
    ADD CONSTRAINT batch_totals_pkey PRIMARY KEY (batch_id, outcome, currency);
ALTER TABLE ONLY public.batches
    ADD CONSTRAINT batches_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.changes
    ADD CONSTRAINT changes_pkey PRIMARY KEY (subscription_id, version);
ALTER TABLE ONLY public.event_outbox
    ADD CONSTRAINT event_outbox_pkey PRIMARY KEY (arrival);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (caller, key);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plan_number_is_unique UNIQUE (number);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT plans_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.prices
    ADD CONSTRAINT prices_pkey PRIMARY KEY (plan_id, currency, billing_period, billing_period_count);
ALTER TABLE ONLY public.rate_plans
    ADD CONSTRAINT rate_plans_pkey PRIMARY KEY (subscription_id, version, slot);
ALTER TABLE ONLY public.signing_secret
    ADD CONSTRAINT signing_secret_pkey PRIMARY KEY (singleton);
ALTER TABLE ONLY public.states
    ADD CONSTRAINT states_pkey PRIMARY KEY (subscription_id, version);
ALTER TABLE ONLY public.subscriptions
    ADD CONSTRAINT subscriptions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT webhook_deliveries_pkey PRIMARY KEY ("position");
CREATE INDEX batch_chunks_by_stage ON public.batch_chunks USING btree (batch_id, stage, chunk);
CREATE INDEX batches_at_work ON public.batches USING btree (id) WHERE (status = ANY (ARRAY['pricing'::public.batch_status, 'committing'::public.batch_status]));
CREATE INDEX changes_by_id ON public.changes USING btree (id);
CREATE INDEX changes_scheduled_ahead ON public.changes USING btree (id) WHERE (created_at < effective_at);
CREATE INDEX idempotency_keys_by_age ON public.idempotency_keys USING btree (created_at);
CREATE INDEX states_ended ON public.states USING btree (subscription_id, version) WHERE (ended_at IS NOT NULL);
CREATE INDEX subscriptions_by_customer ON public.subscriptions USING btree (customer_id, id) WHERE (customer_id IS NOT NULL);
CREATE INDEX subscriptions_falling_due ON public.subscriptions USING btree (pending_at) WHERE (pending_at IS NOT NULL);
CREATE INDEX webhook_deliveries_due ON public.webhook_deliveries USING btree (next_attempt_at) WHERE (status = 'pending'::public.delivery_status);
CREATE INDEX webhook_deliveries_open ON public.webhook_deliveries USING btree (status, "position") WHERE (status <> 'delivered'::public.delivery_status);
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE OF subscription_id, version, id, kind, prior_state, from_plan_id, to_plan_id, sub_type, change_type, effective_policy, effective_at, first_interval_starts, next_interval_starts, credit_days, currency, timezone, proration_unit, slot, revision, unit_amount, quantity, billing_period, billing_period_count, billing_cycle, billing_cadence, billing_timing, charge, deferred, arrears, credit, opening_balance, credit_applied, first_billing, carry_forward, refund, credit_tax, charge_tax, lines, warnings, billing_started, metadata, created_at, created_by, batch_id, reverts ON public.changes FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_to_rewrite_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE ON public.rate_plans FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_to_rewrite_history();
CREATE TRIGGER history_is_fixed BEFORE DELETE OR UPDATE ON public.states FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_to_rewrite_history();
ALTER TABLE ONLY public.batch_causes
    ADD CONSTRAINT batch_causes_batch_id_fkey FOREIGN KEY (batch_id) REFERENCES public.batches(id);
ALTER TABLE ONLY public.batch_chunks
    ADD CONSTRAINT batch_chunks_batch_id_fkey FOREIGN KEY (batch_id) REFERENCES public.batches(id);
ALTER TABLE ONLY public.batch_totals
    ADD CONSTRAINT batch_totals_batch_id_fkey FOREIGN KEY (batch_id) REFERENCES public.batches(id);
ALTER TABLE ONLY public.batches
    ADD CONSTRAINT batches_target_plan_id_fkey FOREIGN KEY (target_plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.prices
    ADD CONSTRAINT prices_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.rate_plans
    ADD CONSTRAINT rate_plans_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.plans(id);
ALTER TABLE ONLY public.states
    ADD CONSTRAINT states_subscription_id_fkey FOREIGN KEY (subscription_id) REFERENCES public.subscriptions(id);
ALTER TABLE ONLY public.webhook_deliveries
    ADD CONSTRAINT webhook_deliveries_position_fkey FOREIGN KEY ("position") REFERENCES public.events("position");
