-- Distributes the tables whose rows belong to one subscription, so that all of its rows lie on one worker. The other
-- tables stay on the coordinator. `planshift migrate --distribute` runs this, and it can be repeated.

DO $$
DECLARE
    next record;
BEGIN
    FOR next IN
        SELECT * FROM (VALUES
            (1, 'subscriptions'::regclass, 'id'), (2, 'subscription_names', 'id'), (3, 'origins', 'subscription_id'),
            (4, 'changes', 'subscription_id'), (5, 'earlier_figures', 'subscription_id'), (6, 'bills', 'subscription_id'),
            (7, 'event_outbox', 'subscription_id')
        ) tables (place, name, key)
        WHERE name NOT IN (SELECT logicalrelid FROM pg_dist_partition) ORDER BY place
    LOOP
        IF next.name = 'event_outbox'::regclass THEN
            -- A distributed table's key must have the column that it is distributed by.
            ALTER TABLE event_outbox DROP CONSTRAINT event_outbox_pkey, ADD PRIMARY KEY (arrival, subscription_id);
        END IF;
        PERFORM create_distributed_table(next.name, next.key, colocate_with => CASE next.place WHEN 1 THEN 'none' ELSE 'subscriptions' END);
        PERFORM truncate_local_data_after_distributing_table(next.name);
    END LOOP;
END
$$;

-- The service takes this function as the sign that the tables are distributed.
CREATE OR REPLACE FUNCTION shard_of(id text) RETURNS bigint LANGUAGE sql STABLE AS
    $$SELECT get_shard_id_for_distribution_column('subscriptions', id)$$;

-- Fails unless every worker answers, and has room on its disk.
CREATE OR REPLACE FUNCTION check_workers() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    worker record;
BEGIN
    FOR worker IN SELECT * FROM run_command_on_workers('SELECT check_disk()') WHERE NOT success LOOP
        RAISE EXCEPTION 'worker %:% is not ready: %', worker.nodename, worker.nodeport, worker.result;
    END LOOP;
END
$$;

-- Functions that are older than a worker, or than the extension, reach it only when Citus is told of them.
SELECT create_distributed_function('check_disk()'), create_distributed_function('refuse_if(boolean)');
