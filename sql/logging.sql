-- Keeping an error table in step

-- Unlike row triggers, those for TRUNCATE are not passed on to partitions.
CREATE FUNCTION valid3d_watch_truncation(tbl regclass, errors regclass, rule jsonb) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    trigger_name name := (rule ->> 'id') || '_truncate';
    member regclass;
BEGIN
    FOR member IN
        SELECT relid FROM (SELECT tbl UNION SELECT tree.relid FROM pg_partition_tree(tbl) AS tree) AS members (relid)
        WHERE NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = relid AND tgname = trigger_name)
    LOOP
        EXECUTE format('CREATE TRIGGER %I AFTER TRUNCATE ON %s WHEN (%L::regclass IS NOT NULL) EXECUTE FUNCTION %s(%L)',
            trigger_name, member, errors, '@extschema@.valid3d_log'::regproc, rule);
    END LOOP;
END $$;

COMMENT ON FUNCTION valid3d_watch_truncation IS 'Internal: adds the TRUNCATE triggers that a `log` rule lacks.';

-- The statements that keep an error table in step, for the rows that a condition on each side picks.
-- In them, `s` is the source and `e` the error table.
CREATE FUNCTION valid3d_sync_statements(
    tbl regclass, col name, errors regclass, source_filter text, errors_filter text, OUT refresh text, OUT prune text
)
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
BEGIN ATOMIC
    SELECT
        format(
            'WITH stale AS (DELETE FROM %1$s AS e WHERE %2$s)'
            ' INSERT INTO %1$s (%3$s, code, name, part, shell, face, ring, other, measure, message, location, evidence)'
            ' SELECT %4$s, f.* FROM %5$s AS s, %6$s(s.%7$I, %8$s) AS f WHERE %9$s',
            errors,
            errors_filter,
            string_agg(quote_ident(p.in_errors), ', '),
            string_agg(format('s.%I', p.in_source), ', '),
            valid3d_own_rows(tbl), 'valid3d_faults'::regproc, col, valid3d_arguments(valid3d_rule_of(tbl, col)),
            source_filter
        ),
        format(
            'DELETE FROM %s AS e WHERE NOT EXISTS (SELECT FROM %s AS s WHERE %s)', errors, valid3d_own_rows(tbl),
            string_agg(format('s.%I %s e.%I', p.in_source, p.equals, p.in_errors), ' AND ')
        )
    FROM valid3d_key_pairs(tbl, errors) AS p;
END;

COMMENT ON FUNCTION valid3d_sync_statements IS 'Internal: SQL that brings an error table in step.';

CREATE FUNCTION valid3d_log_plan(fired oid)
RETURNS TABLE (role oid, keys name[], col name, refresh text, forget text, rekey text, prune text)
LANGUAGE plpgsql STABLE ROWS 1 SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    rule record;
    in_source text;
    in_errors text;
    new_keys text;
BEGIN
    SELECT main.tbl, main.col, main.error_table AS errors, s.relowner AS source_owner, e.relowner AS errors_owner
    INTO rule
    FROM pg_trigger AS t, @extschema@.valid3d_rules_for(t.tgrelid) AS main, pg_class AS s, pg_class AS e
    WHERE t.oid = fired AND position(convert_to(main.rule ->> 'id', 'UTF8') IN t.tgargs) > 0
        AND s.oid = main.tbl AND e.oid = main.error_table;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    -- Anyone can write such a trigger, so it must lend its table's owner no rights that they lack.
    IF NOT pg_has_role(rule.source_owner, rule.errors_owner, 'USAGE') THEN
        RAISE insufficient_privilege USING MESSAGE = format('%s and its error table have different owners', rule.tbl),
            HINT = format('Give %s and its summary view to %s.', rule.errors, rule.source_owner::regrole);
    END IF;
    IF NOT @extschema@.valid3d_fits_key(rule.tbl, rule.errors) THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('the primary key of %s no longer matches %s', rule.tbl, rule.errors),
            HINT = 'Release the rule, and enforce it again.';
    END IF;
    role := rule.errors_owner;
    keys := @extschema@.valid3d_key_columns(rule.tbl);
    col := rule.col;
    SELECT
        string_agg(format('s.%I %s $%s', p.in_source, p.equals, p.place), ' AND '),
        string_agg(format('e.%I %s $%s', p.in_errors, p.equals, p.place), ' AND '),
        string_agg(format('%I = $%s', p.in_errors, p.place + cardinality(keys)), ', ')
    INTO in_source, in_errors, new_keys FROM @extschema@.valid3d_key_pairs(rule.tbl, rule.errors) AS p;
    SELECT * INTO refresh, prune
    FROM @extschema@.valid3d_sync_statements(rule.tbl, col, rule.errors, in_source, in_errors);
    forget := format('DELETE FROM %s AS e WHERE %s', rule.errors, in_errors);
    rekey := format('UPDATE %s AS e SET %s WHERE %s', rule.errors, new_keys, in_errors);
    -- Under a deferrable key, two rows can share a key for a while. Only the table itself tells whose faults remain.
    IF (SELECT condeferrable FROM pg_constraint WHERE conrelid = rule.tbl AND contype = 'p') THEN
        forget := refresh;
        rekey := rekey || ' AND FALSE';
    END IF;
    RETURN NEXT;
END $$;

COMMENT ON FUNCTION valid3d_log_plan IS 'Internal: what the trigger of a `log` rule runs, and as whom.';
