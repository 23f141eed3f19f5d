-- Stands in for `migrations/citus/tables.sql`, so that the service uses its statements for Citus on plain PostgreSQL.
CREATE OR REPLACE FUNCTION shard_of(id text) RETURNS bigint LANGUAGE sql AS 'SELECT abs(hashtext(id) % 4)::bigint';
CREATE OR REPLACE FUNCTION check_workers() RETURNS void LANGUAGE sql AS '';
