-- Protects history where Citus allows no trigger. `planshift migrate --distribute` runs this on the coordinator and on
-- each worker, and it can be repeated.
--
-- A rule rewrites a statement before Citus plans it, and binds the tables' owner and superusers too.

-- Immutable, so that Citus lets a worker evaluate it; costly, so that it sees only the rows that are being updated.
CREATE OR REPLACE FUNCTION refuse_if(alters_history boolean) RETURNS boolean LANGUAGE plpgsql IMMUTABLE COST 100000 AS $$
BEGIN
    IF alters_history THEN
        RAISE EXCEPTION 'these rows are history and cannot be altered' USING ERRCODE = 'restrict_violation';
    END IF;
    RETURN false;
END
$$;

DO $$
DECLARE
    history text;
    guard text;
    alters_history text;
    -- What the trigger function `keep_history` allows.
    is_priced_again CONSTANT text := $is$NEW.revision > OLD.revision AND OLD.turn IS NULL AND NEW.status IN ('scheduled', 'applied')$is$;
BEGIN
    FOREACH history IN ARRAY ARRAY['origins', 'changes', 'earlier_figures', 'bills'] LOOP
        -- On a distributed table, Citus refuses even to drop a trigger that is not there.
        FOR guard IN
            SELECT tgname FROM pg_trigger WHERE tgrelid = history::regclass AND tgname IN ('history_is_fixed', 'figures_are_fixed')
        LOOP
            EXECUTE format('DROP TRIGGER %I ON %I', guard, history);
        END LOOP;
        EXECUTE format('CREATE OR REPLACE RULE rows_stay AS ON DELETE TO %I DO INSTEAD SELECT refuse_if(true)', history);
        IF history <> 'changes' THEN
            EXECUTE format('CREATE OR REPLACE RULE rows_are_fixed AS ON UPDATE TO %I DO INSTEAD SELECT refuse_if(true)', history);
        END IF;
    END LOOP;

    -- Each column of `changes`, with the condition on which it may change. `json` has no equality, so its text is compared.
    SELECT string_agg(format('(NEW.%1$I%2$s IS DISTINCT FROM OLD.%1$I%2$s AND (%3$s) IS NOT TRUE)', attname,
        CASE WHEN atttypid = 'json'::regtype THEN '::text' END, CASE
        WHEN attname IN ('status', 'reverted_by', 'closed_at', 'closed_by', 'withdrawn') THEN 'true'
        WHEN attname = 'turn' THEN 'OLD.turn IS NULL'
        WHEN attname = 'metadata' THEN $is$OLD.status = 'held'$is$
        WHEN attname = 'held_metadata' THEN $is$OLD.status = 'held' AND OLD.held_metadata IS NULL$is$
        WHEN attname IN (
            'revision', 'effective_at', 'opening_balance', 'charged', 'credited', 'first_billing', 'carry_forward',
            'format', 'record', 'state'
        ) THEN is_priced_again
        ELSE 'false'
    END), ' OR ')
    INTO alters_history
    FROM pg_attribute
    WHERE attrelid = 'changes'::regclass AND attnum > 0 AND NOT attisdropped;
    EXECUTE format('CREATE OR REPLACE RULE rows_are_fixed AS ON UPDATE TO changes WHERE refuse_if(%s) DO INSTEAD NOTHING', alters_history);
END
$$;
