-- A waiting change is priced from what was asked, and its row is written only when its figures differ. So the state that
-- it leaves is written when it falls due, together with the figures that it takes effect with.
CREATE OR REPLACE FUNCTION keep_history() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    rest record := NEW;
BEGIN
    rest.status := OLD.status; rest.turn := OLD.turn; rest.reverted_by := OLD.reverted_by;
    rest.closed_at := OLD.closed_at; rest.closed_by := OLD.closed_by; rest.withdrawn := OLD.withdrawn;
    IF OLD.status = 'held' THEN
        rest.metadata := OLD.metadata; NEW.held_metadata := coalesce(OLD.held_metadata, OLD.metadata);
    END IF;
    IF NEW.revision > OLD.revision AND OLD.turn IS NULL AND NEW.status IN ('scheduled', 'applied') THEN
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
