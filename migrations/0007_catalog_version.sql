-- One row. A replica keeps the catalog in memory for as long as its reads return the same version.
CREATE TABLE catalog_version (version uuid NOT NULL);
ALTER TABLE catalog_version REPLICA IDENTITY FULL;
INSERT INTO catalog_version VALUES (gen_random_uuid());

-- A trigger, with its owner's rights, so that the edits of a release that knows nothing of this table count too.
CREATE FUNCTION draw_catalog_version() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    EXECUTE format('UPDATE %I.catalog_version SET version = gen_random_uuid()', TG_TABLE_SCHEMA);
    RETURN NULL;
END
$$;
REVOKE EXECUTE ON FUNCTION draw_catalog_version FROM PUBLIC;

CREATE TRIGGER catalog_has_changed AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON plans
    EXECUTE FUNCTION draw_catalog_version();

-- Fails on a full disk. A row might fit into a page that has room, so this needs a temporary file of about 140 kB.
CREATE FUNCTION check_disk() RETURNS bigint LANGUAGE sql SET work_mem = '64kB' AS
    'SELECT count(*) FROM generate_series(1, 10000)';

-- How far deliveries have been queued, for each list of event types that replicas have been given.
CREATE TABLE webhook_cursors (
    types    text COLLATE "C" PRIMARY KEY,
    position bigint NOT NULL,
    used_at  timestamptz NOT NULL
);
