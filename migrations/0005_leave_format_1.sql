-- The rows of format 1 have been converted. Indexes are built now, since that is faster than keeping them up.

DROP TABLE rate_plans, states, format_1_changes, format_1_subscriptions, prices;
DROP TYPE change_line, billing_period, billing_cycle, billing_cadence, billing_timing, proration_unit, change_kind,
    change_status, sub_type, change_type, effective_policy, line_kind, event_type, delivery_status, batch_status,
    row_outcome;
ALTER TABLE plans DROP name, DROP catalog_group, DROP grade, ALTER format SET NOT NULL, ALTER document SET NOT NULL;

CREATE INDEX subscriptions_by_customer ON subscriptions (customer_id, id) WHERE customer_id IS NOT NULL;
CREATE INDEX subscriptions_falling_due ON subscriptions (next_due_at, id) WHERE next_due_at IS NOT NULL;
-- A change of plan alters neither column, so its update still touches no index.
CREATE INDEX subscriptions_idle ON subscriptions (idle_as, id) WHERE idle_as IS NOT NULL;
CREATE INDEX subscriptions_ending ON subscriptions (ends_at) WHERE ends_at IS NOT NULL;

-- Not unique: a sharded table cannot enforce a key that leaves out the subscription's id.
CREATE INDEX changes_by_id ON changes (id);
CREATE INDEX changes_scheduled_ahead ON changes (id) WHERE created_at < effective_at;
-- For lists. A single change that applies at once enters none of these.
CREATE INDEX changes_waiting ON changes (effective_at, id) WHERE status = 'scheduled';
CREATE INDEX changes_not_in_force ON changes (status, id) WHERE status IN ('held', 'expired', 'cancelled', 'reverted');
CREATE INDEX changes_of_batches ON changes (batch_id, id) WHERE batch_id IS NOT NULL;
CREATE INDEX changes_taken_back ON changes (batch_id) WHERE batch_id IS NOT NULL AND status IN ('cancelled', 'reverted');

-- A reader of one kind of event never pays for a night of the other.
CREATE INDEX events_of_changes ON events (position) WHERE bill_number IS NULL;
CREATE INDEX events_of_bills ON events (position) INCLUDE (due_at) WHERE bill_number IS NOT NULL;

CREATE INDEX webhook_deliveries_due ON webhook_deliveries (next_attempt_at) WHERE status = 'pending';
CREATE INDEX webhook_deliveries_open ON webhook_deliveries (status, position) WHERE status <> 'delivered';
CREATE INDEX batches_at_work ON batches (id) WHERE status IN ('pricing', 'committing', 'undoing');
