-- Rules

-- A rule is stored in its triggers and nowhere else, so it is dumped, renamed and dropped with its table.
-- Their one argument is the rule as JSON. Their WHEN clauses name the column and the error table, and
-- pg_depend keeps track of both. A valid row fails the WHEN clause, and so costs its validation alone.
--
-- Functions here pin their search path to the catalog, and name everything else by its schema.

CREATE FUNCTION valid3d_faults(
    geom geometry, primitive text, tol float8, snap float8, normals_tol float8, overlap_tol float8, bounds box3d
) RETURNS SETOF valid3d_error
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 2000 ROWS 1 AS 'MODULE_PATHNAME', 'st_validate_3d';

COMMENT ON FUNCTION valid3d_faults IS 'Internal: `st_validate_3d` with the bounds of a rule.';

CREATE FUNCTION valid3d_passes(
    geom geometry, primitive text, tol float8, snap float8, normals_tol float8, overlap_tol float8, bounds box3d
) RETURNS boolean
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 2000 SUPPORT valid3d_planner_support AS 'MODULE_PATHNAME', 'st_is_valid_3d';

COMMENT ON FUNCTION valid3d_passes IS 'Internal: `st_is_valid_3d` with the bounds of a rule.';

CREATE FUNCTION valid3d_differs(a anyelement, b anyelement) RETURNS boolean
LANGUAGE c IMMUTABLE PARALLEL SAFE AS 'MODULE_PATHNAME';

COMMENT ON FUNCTION valid3d_differs IS 'Internal: whether two values differ in any byte.';

-- A parallel restore creates the triggers of a partitioned table while its partitions are still being filled.
-- Only an owner is let through, who could as well release the rule.
CREATE FUNCTION valid3d_is_being_restored(member oid) RETURNS boolean
LANGUAGE sql STABLE
RETURN current_setting('application_name') = 'pg_restore' AND (
    SELECT pg_has_role(c.relowner, 'USAGE') FROM pg_class AS c
    WHERE c.oid = pg_partition_root(member)
);

COMMENT ON FUNCTION valid3d_is_being_restored IS 'Internal: whether pg_restore is filling a partition.';

CREATE FUNCTION valid3d_log() RETURNS trigger
LANGUAGE c AS 'MODULE_PATHNAME';

COMMENT ON FUNCTION valid3d_log IS 'Internal: the trigger of a `log` rule.';

CREATE FUNCTION valid3d_arguments(rule jsonb) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN format(
    '%L, %L, %L, %L, %L, %L',
    rule ->> 'primitive', rule ->> 'tol', rule ->> 'snap', rule ->> 'normals_tol', rule ->> 'overlap_tol',
    rule ->> 'bounds'
);

COMMENT ON FUNCTION valid3d_arguments IS 'Internal: a rule as the SQL arguments that follow the geometry.';

CREATE FUNCTION valid3d_check_column(tbl regclass, col name) RETURNS void
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    attribute pg_attribute;
    base_type oid;
BEGIN
    IF tbl IS NULL OR col IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = '903 WRONG_INPUT_PARAMETERS: tbl and col must not be NULL';
    END IF;
    SELECT * INTO attribute FROM pg_attribute WHERE attrelid = tbl AND attname = col AND attnum > 0;
    IF NOT FOUND THEN
        RAISE undefined_column USING MESSAGE = format('%s has no column %I', tbl, col);
    END IF;
    SELECT coalesce(nullif(typbasetype, 0), oid) INTO base_type FROM pg_type WHERE oid = attribute.atttypid;
    IF base_type <> (SELECT proargtypes[0] FROM pg_proc WHERE oid = '@extschema@.valid3d_faults'::regproc) THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            '903 WRONG_INPUT_PARAMETERS: col must be a geometry column, but %I is %s',
            col, attribute.atttypid::regtype);
    END IF;
END $$;

COMMENT ON FUNCTION valid3d_check_column IS 'Internal: raises an error unless there is such a geometry column.';

CREATE FUNCTION valid3d_complain() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    rule jsonb := TG_ARGV[0]::jsonb;
    id text := rule ->> 'id';
    col name;
    faults text;
    summary text;
BEGIN
    SELECT main.col INTO STRICT col FROM @extschema@.valid3d_rules_for(TG_RELID) AS main WHERE main.rule ->> 'id' = id;
    EXECUTE format(
        $sql$
        SELECT string_agg(CASE WHEN n > 5 THEN 'and more' ELSE concat(code, ' ', name, ' (' || nullif(concat_ws(
            ', ', 'part ' || part, 'shell ' || shell, 'face ' || face, 'ring ' || ring), '') || ')', ': ', message)
            END, E'\n' ORDER BY n)
        FROM (SELECT *, row_number() OVER () AS n FROM %s(($1).%I, %s) LIMIT 6) AS first_faults
        $sql$,
        '@extschema@.valid3d_faults'::regproc, col, @extschema@.valid3d_arguments(rule)
    ) INTO faults USING NEW;
    summary := format('invalid 3D geometry in column "%s" of relation "%s"', col, TG_TABLE_NAME);
    IF rule ->> 'mode' = 'reject' THEN
        RAISE check_violation USING MESSAGE = summary, DETAIL = faults,
            SCHEMA = TG_TABLE_SCHEMA, TABLE = TG_TABLE_NAME, COLUMN = col;
    END IF;
    RAISE WARNING USING MESSAGE = summary || ': ' || substring(faults FROM '^\w+ \w+'), DETAIL = faults;
    RETURN NULL;
END $$;

COMMENT ON FUNCTION valid3d_complain IS 'Internal: the trigger of a `reject` or `warn` rule.';

CREATE VIEW valid3d_triggers AS
SELECT
    t.tgrelid::regclass AS tbl,
    t.tgname AS trigger_name,
    -- Bit 2 of the type is INSERT. That trigger stands for the rule, and its WHEN clause names one column.
    t.tgtype & 4 <> 0 AS is_main,
    convert_from(rtrim(t.tgargs, '\x00'::bytea), 'UTF8')::jsonb AS rule,
    (
        SELECT a.attname FROM pg_depend AS d
        INNER JOIN pg_attribute AS a ON d.refobjid = a.attrelid AND d.refobjsubid = a.attnum
        WHERE d.classid = 'pg_trigger'::regclass AND d.objid = t.oid AND d.refclassid = 'pg_class'::regclass
        ORDER BY a.attnum DESC LIMIT 1
    ) AS col,
    (
        SELECT min(d.refobjid)::regclass FROM pg_depend AS d
        WHERE
            d.classid = 'pg_trigger'::regclass AND d.objid = t.oid
            AND d.refclassid = 'pg_class'::regclass AND d.refobjid <> t.tgrelid AND d.deptype = 'n'
    ) AS error_table
FROM pg_trigger AS t
WHERE t.tgparentid = 0 AND t.tgfoid IN ('valid3d_log'::regproc, 'valid3d_complain'::regproc);

COMMENT ON VIEW valid3d_triggers IS 'Internal: the triggers that hold the rules, without their copies on partitions.';

CREATE VIEW valid3d_rules AS
SELECT
    t.tbl,
    t.col,
    t.rule ->> 'mode' AS on_invalid,
    t.rule ->> 'primitive' AS primitive,
    (t.rule ->> 'tol')::float8 AS tol,
    (t.rule ->> 'snap')::float8 AS snap,
    (t.rule ->> 'normals_tol')::float8 AS normals_tol,
    (t.rule ->> 'overlap_tol')::float8 AS overlap_tol,
    (t.rule ->> 'bounds')::box3d AS bounds,
    t.error_table
FROM valid3d_triggers AS t
WHERE t.is_main;

COMMENT ON VIEW valid3d_rules IS 'Each enforced column, with its mode, its tolerances and its error table.';

GRANT SELECT ON valid3d_triggers, valid3d_rules TO public;

CREATE FUNCTION valid3d_rules_for(member regclass) RETURNS SETOF valid3d_triggers
LANGUAGE sql STABLE ROWS 1
BEGIN ATOMIC
    SELECT t.*
    FROM
        unnest(coalesce(nullif(array(SELECT pg_partition_ancestors(member)), '{}'), ARRAY[member]))
        WITH ORDINALITY AS up (tbl, steps)
    INNER JOIN valid3d_triggers AS t ON up.tbl = t.tbl
    WHERE t.is_main
    ORDER BY up.steps;
END;

COMMENT ON FUNCTION valid3d_rules_for IS 'Internal: the rules of a table, then of those that it is a partition of.';

CREATE FUNCTION valid3d_rule_of(tbl regclass, col name) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@.valid3d_check_column(tbl, col);
    RETURN coalesce((SELECT r.rule FROM @extschema@.valid3d_rules_for($1) AS r WHERE r.col = $2 LIMIT 1), '{}');
END $$;

COMMENT ON FUNCTION valid3d_rule_of IS 'Internal: the rule of a column or of its partitioned table, or an empty one.';

CREATE FUNCTION valid3d_lock_for_change(tbl regclass) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = tbl) THEN
        RAISE insufficient_privilege USING MESSAGE = format('must be owner of %s to change its rules', tbl);
    END IF;
    CASE (SELECT relkind FROM pg_class WHERE oid = tbl)
        WHEN 'r', 'p' THEN EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', tbl);
        WHEN 'f' THEN NULL;
        ELSE RAISE wrong_object_type USING MESSAGE = format('%s is not a table', tbl);
    END CASE;
END $$;

COMMENT ON FUNCTION valid3d_lock_for_change IS 'Internal: keeps writers out while a rule changes.';

CREATE FUNCTION valid3d_release(tbl regclass, col name) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    statement text;
BEGIN
    PERFORM @extschema@.valid3d_check_column(tbl, col), @extschema@.valid3d_lock_for_change(tbl);
    FOR statement IN
        SELECT format('DROP TRIGGER %I ON %s', t.trigger_name, t.tbl)
        FROM @extschema@.valid3d_triggers AS main
        JOIN @extschema@.valid3d_triggers AS t ON t.rule ->> 'id' = main.rule ->> 'id'
            AND (t.tbl = main.tbl OR t.tbl IN (SELECT relid FROM pg_partition_tree(main.tbl))
                -- A detached partition keeps its TRUNCATE trigger.
                OR (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = t.tbl) AND NOT EXISTS (
                    SELECT FROM @extschema@.valid3d_rules_for(t.tbl) AS own WHERE own.rule = t.rule))
        WHERE main.tbl = valid3d_release.tbl AND main.col = valid3d_release.col AND main.is_main
    LOOP
        EXECUTE statement;
    END LOOP;
    IF NOT FOUND THEN
        RAISE NOTICE 'column % of % has no rule of its own', quote_ident(col), tbl;
    END IF;
END $$;

COMMENT ON FUNCTION valid3d_release IS
'Removes the rule of a column. An error table and its view stay, and are no longer kept in step.';

CREATE FUNCTION valid3d_enforce(
    tbl regclass,
    col name,
    on_invalid text DEFAULT 'reject',
    primitive text DEFAULT NULL,
    tol float8 DEFAULT NULL,
    snap float8 DEFAULT NULL,
    normals_tol float8 DEFAULT 20,
    overlap_tol float8 DEFAULT NULL,
    bounds box3d DEFAULT NULL
) RETURNS void
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 1 AS $$
DECLARE
    id text := 'valid3d_' || left(gen_random_uuid()::text, 8);
    rule jsonb := jsonb_build_object(
        'id', id, 'mode', lower(on_invalid), 'primitive', lower(primitive), 'tol', tol::text, 'snap', snap::text,
        'normals_tol', normals_tol::text, 'overlap_tol', overlap_tol::text, 'bounds', bounds::text);
    is_invalid text := format('NOT %s(NEW.%I, %s)',
        '@extschema@.valid3d_passes'::regproc, col, @extschema@.valid3d_arguments(rule));
    differs text := replace('@extschema@.valid3d_differs'::regproc::text, '%', '%%') || '(OLD.%1$I, NEW.%1$I)';
    is_new_fault text := is_invalid;
    conditions jsonb;
    handler regproc := '@extschema@.valid3d_complain'::regproc;
    old @extschema@.valid3d_rules;
    errors regclass;
    names_errors text;
    event record;
BEGIN
    IF (lower(on_invalid) IN ('reject', 'warn', 'log')) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = format(
            '903 WRONG_INPUT_PARAMETERS: on_invalid must be reject, warn or log, but is %L', on_invalid);
    END IF;
    -- Refuses bad tolerances now, not at the first row.
    PERFORM @extschema@.valid3d_passes(NULL, primitive, tol, snap, normals_tol, overlap_tol, bounds);
    PERFORM @extschema@.valid3d_check_column(tbl, col), @extschema@.valid3d_lock_for_change(tbl);
    SELECT * INTO old FROM @extschema@.valid3d_rules AS r
    WHERE r.tbl = valid3d_enforce.tbl AND r.col = valid3d_enforce.col;
    IF FOUND THEN
        PERFORM @extschema@.valid3d_release(tbl, col);
    END IF;

    IF (SELECT relkind FROM pg_class WHERE oid = tbl) = 'p' THEN
        is_new_fault := format('%s AND NOT %s(NEW.tableoid)',
            is_invalid, '@extschema@.valid3d_is_being_restored'::regproc);
    ELSIF EXISTS (SELECT FROM pg_inherits WHERE inhparent = tbl) THEN
        RAISE WARNING 'the rule does not cover the tables that inherit from %; enforce it on each', tbl;
    END IF;
    conditions := jsonb_build_object('insert', is_new_fault, 'update', format(differs, col) || ' AND ' || is_invalid);
    IF lower(on_invalid) = 'log' THEN
        errors := @extschema@.valid3d_prepare_error_table(tbl, col, old.error_table);
        handler := '@extschema@.valid3d_log'::regproc;
        names_errors := format('%L::regclass IS NOT NULL', errors);
        conditions := jsonb_build_object(
            'insert', is_new_fault || ' AND ' || names_errors,
            'update', (
                SELECT '(' || string_agg(format(differs, watched), ' OR ') || ') AND ' || names_errors
                FROM unnest(@extschema@.valid3d_key_columns(tbl) || col) AS watched),
            'delete', names_errors);
        PERFORM @extschema@.valid3d_watch_truncation(tbl, errors, rule);
    END IF;
    FOR event IN SELECT * FROM jsonb_each_text(conditions) LOOP
        EXECUTE format('CREATE TRIGGER %I AFTER %s ON %s FOR EACH ROW WHEN (%s) EXECUTE FUNCTION %s(%L)',
            id || '_' || event.key, event.key, tbl, event.value, handler, rule);
    END LOOP;
END $$;

COMMENT ON FUNCTION valid3d_enforce IS
'Validates what is written to a column from now on: `reject` raises 23514, `warn` lets the row in with a warning, and '
'`log` keeps its faults in `<tbl>_<col>_errors`. It replaces the column''s rule, and does not look at existing rows.';
