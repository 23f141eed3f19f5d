-- One row for each rate plan of those subscriptions in $1 that have nothing pending.
-- OFFSET 0 keeps each lookup an index probe per row, whatever the planner believes of the table's size.
SELECT s.id AS "id!: Id", s.customer_id AS "customer_id: Label", s.currency AS "currency!: Currency",
    s.timezone AS "timezone!: Zone", s.proration_unit AS "proration_unit!: ProrationUnit",
    s.start_at AS "start_at!: Instant", s.discount_percent, s.tax_percent, s.metadata AS "metadata!: Json<Metadata>",
    s.signup_digest AS "signup_digest!: [u8; 16]", s.created_at AS "created_at!: Instant", s.version,
    s.updated_at AS "updated_at!: Instant", s.slots_used, s.state_version,

    t.priced_through AS "priced_through!: Instant", t.balance, t.trial_end AS "trial_end: Instant",
    t.last_change_at AS "last_change_at: Instant", t.ended_at AS "ended_at: Instant",

    r.slot, r.revision, r.number AS "number!: Label", r.plan_id AS "plan_id!: Id", r.unit_amount, r.quantity,
    r.billing_period AS "billing_period!: BillingPeriod", r.billing_period_count,
    r.billing_cycle AS "billing_cycle!: BillingCycle", r.billing_cadence AS "billing_cadence!: BillingCadence",
    r.billing_timing AS "billing_timing!: BillingTiming", r.anchor_at AS "anchor_at!: Instant", r.anchor_wall_time,
    r.anchor_day_of_month, r.span_start AS "span_start!: Instant", r.span_end AS "span_end!: Instant", r.span_paid,
    r.span_owed, r.span_begun
FROM subscriptions s,
    LATERAL (SELECT * FROM states WHERE subscription_id = s.id AND version = s.state_version OFFSET 0) t,
    LATERAL (SELECT * FROM rate_plans WHERE subscription_id = s.id AND version = s.state_version OFFSET 0) r
WHERE s.id = ANY ($1) AND s.pending_version IS NULL
ORDER BY s.id
