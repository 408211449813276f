-- Error tables

CREATE FUNCTION valid3d_key_columns(tbl regclass) RETURNS name[]
LANGUAGE sql STABLE
RETURN (
    SELECT array_agg(a.attname ORDER BY k.place)
    FROM pg_constraint AS c, unnest(c.conkey) WITH ORDINALITY AS k (attnum, place), pg_attribute AS a
    WHERE c.conrelid = tbl AND c.contype = 'p' AND a.attrelid = tbl AND a.attnum = k.attnum
);

COMMENT ON FUNCTION valid3d_key_columns IS 'Internal: the columns of a primary key, or NULL.';

-- The two tables' key columns pair up by position, so either side can be renamed.
CREATE FUNCTION valid3d_key_pairs(tbl regclass, errors regclass)
RETURNS TABLE (place bigint, in_source name, in_errors name, equals text, is_same_type boolean)
LANGUAGE sql STABLE ROWS 2
BEGIN ATOMIC
    SELECT
        k.place,
        s.attname,
        e.attname,
        -- The key's own equality, which for a type such as citext is not in the catalog's schema.
        format('OPERATOR(%s.%s)', o.oprnamespace::regnamespace, o.oprname),
        coalesce(s.atttypid = e.atttypid, FALSE)
    FROM pg_index AS i
    CROSS JOIN unnest(i.indkey::smallint[], i.indclass::oid[]) WITH ORDINALITY AS k (attnum, opclass, place)
    INNER JOIN pg_attribute AS s ON s.attrelid = tbl AND k.attnum = s.attnum
    INNER JOIN pg_opclass AS c ON k.opclass = c.oid
    INNER JOIN pg_amop AS m
        ON c.opcfamily = m.amopfamily AND c.opcintype = m.amoplefttype AND c.opcintype = m.amoprighttype
    INNER JOIN pg_operator AS o ON m.amopopr = o.oid
    LEFT JOIN pg_attribute AS e ON e.attrelid = errors AND k.place = e.attnum
    WHERE i.indrelid = tbl AND i.indisprimary AND m.amopstrategy = 3
    ORDER BY k.place;
END;

COMMENT ON FUNCTION valid3d_key_pairs IS 'Internal: how the keys of a table and its error table correspond.';

CREATE FUNCTION valid3d_fits_key(tbl regclass, errors regclass) RETURNS boolean
LANGUAGE sql STABLE
RETURN coalesce((
    SELECT bool_and(p.is_same_type) AND count(*) + 1 = min(a.attnum)
    FROM valid3d_key_pairs(tbl, errors) AS p, pg_attribute AS a
    WHERE a.attrelid = errors AND a.attname = 'code'
), FALSE);

COMMENT ON FUNCTION valid3d_fits_key IS 'Internal: whether an error table starts with the key of a table.';

CREATE FUNCTION valid3d_own_rows(tbl regclass) RETURNS text
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
RETURN (
    SELECT CASE WHEN c.relkind = 'p' THEN '' ELSE 'ONLY ' END || tbl::text FROM pg_class AS c
    WHERE c.oid = tbl
);

COMMENT ON FUNCTION valid3d_own_rows IS 'Internal: a table for a FROM clause, with its partitions but not its heirs.';

CREATE FUNCTION valid3d_source_of(errors regclass, OUT tbl regclass, OUT col name)
LANGUAGE sql STABLE
BEGIN ATOMIC
    -- Anyone can name a table in a trigger of their own. Only one whose owner has the rights to it counts.
    SELECT
        r.tbl,
        r.col
    FROM valid3d_rules AS r, pg_class AS s, pg_class AS e
    WHERE r.error_table = errors AND s.oid = r.tbl AND e.oid = errors AND pg_has_role(s.relowner, e.relowner, 'USAGE')
    ORDER BY r.tbl LIMIT 1;
END;

COMMENT ON FUNCTION valid3d_source_of IS 'Internal: the column whose faults an error table holds.';

CREATE FUNCTION valid3d_may_read(errors regclass) RETURNS boolean
LANGUAGE sql STABLE
RETURN (
    SELECT pg_has_role(c.relowner, 'USAGE') FROM pg_class AS c
    WHERE c.oid = errors) OR coalesce((
    SELECT bool_and(has_column_privilege(s.tbl, shown.col, 'SELECT') AND NOT row_security_active(s.tbl))
    FROM valid3d_source_of(errors) AS s, unnest(valid3d_key_columns(s.tbl) || s.col) AS shown (col)
), FALSE
);

COMMENT ON FUNCTION valid3d_may_read IS 'Internal: whether the user may read every row that an error table is about.';

-- A function, so that the summary view does not depend on the table and stand in the way of dropping it.
CREATE FUNCTION valid3d_feature_count(errors regclass) RETURNS bigint
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    source record;
    total bigint;
BEGIN
    SELECT * INTO source FROM @extschema@.valid3d_source_of(errors);
    IF source.tbl IS NULL THEN
        -- An audit without a rule leaves only the name to go by.
        SELECT a.attrelid::regclass AS tbl, a.attname AS col INTO source
        FROM pg_class AS e, pg_class AS s, pg_attribute AS a
        WHERE e.oid = errors AND s.relnamespace = e.relnamespace AND a.attrelid = s.oid
            AND e.relname = s.relname || '_' || a.attname || '_errors';
    END IF;
    IF source.tbl IS NOT NULL THEN
        EXECUTE format('SELECT count(%I) FROM %s', source.col, @extschema@.valid3d_own_rows(source.tbl)) INTO total;
    END IF;
    RETURN total;
END $$;

COMMENT ON FUNCTION valid3d_feature_count IS 'Internal: how many geometries an error table is about.';

CREATE FUNCTION valid3d_companion_name(tbl regclass, col name, suffix text) RETURNS text
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    source pg_class := (SELECT c FROM pg_class AS c WHERE c.oid = tbl);
    stem text := source.relname || '_' || col;
BEGIN
    -- PostgreSQL would cut off the suffix, and with it what tells the table from the view.
    IF octet_length(stem || suffix) > 63 THEN
        suffix := '_' || left(md5(stem), 6) || suffix;
        WHILE octet_length(stem || suffix) > 63 LOOP
            stem := left(stem, -1);
        END LOOP;
    END IF;
    RETURN format('%s.%I', source.relnamespace::regnamespace, stem || suffix);
END $$;

COMMENT ON FUNCTION valid3d_companion_name IS 'Internal: the qualified name of an error table or summary view.';

CREATE FUNCTION valid3d_create_error_table(tbl regclass, col name) RETURNS regclass
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    errors text := @extschema@.valid3d_companion_name(tbl, col, '_errors');
    summary text := @extschema@.valid3d_companion_name(tbl, col, '_summary');
    postgis regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis');
    source pg_class := (SELECT c FROM pg_class AS c WHERE c.oid = tbl);
    taken name[] := '{code,name,part,shell,face,ring,other,measure,message,location,evidence,error_id}'::name[];
    key_definitions text;
    keys text;
    srid int;
    statement text;
BEGIN
    SELECT
        string_agg(format('%I %s %s NOT NULL', own_name, format_type(atttypid, atttypmod),
            'COLLATE ' || nullif(attcollation, 0)::regcollation), ', ' ORDER BY place),
        string_agg(quote_ident(own_name), ', ' ORDER BY place)
    INTO key_definitions, keys
    FROM unnest(@extschema@.valid3d_key_columns(tbl)) WITH ORDINALITY AS k (key, place)
    JOIN pg_attribute ON attrelid = tbl AND attname = key,
        LATERAL (SELECT CASE WHEN key = ANY (taken) THEN 'source_' ELSE '' END || key AS own_name) AS renamed;
    -- Only a declared SRID will do: one guessed from the rows could turn a later row away.
    EXECUTE format(
        'SELECT coalesce(nullif(%1$s.postgis_typmod_srid(greatest(a.atttypmod, t.typtypmod)), 0),'
        ' %1$s.postgis_constraint_srid(n.nspname::text, $3::text, $2::text), 0)'
        ' FROM pg_attribute AS a, pg_type AS t, pg_namespace AS n'
        ' WHERE a.attrelid = $1 AND a.attname = $2 AND t.oid = a.atttypid AND n.oid = $4', postgis
    ) INTO srid USING tbl, col, source.relname, source.relnamespace;

    EXECUTE format(
        'CREATE %s TABLE %s (%s, code int NOT NULL, name text, part int, shell int, face int, ring int, other int,'
        ' measure float8, message text, location %4$s.geometry(PointZ, %5$s), evidence %4$s.geometry(GeometryZ, %5$s),'
        ' error_id bigint GENERATED ALWAYS AS IDENTITY (CACHE 32) PRIMARY KEY)',
        CASE source.relpersistence WHEN 'u' THEN 'UNLOGGED' END, errors, key_definitions, postgis, srid);
    EXECUTE format('CREATE INDEX ON %s (%s)', errors, keys);
    EXECUTE format('CREATE INDEX ON %s USING gist (location)', errors);
    EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', errors);
    EXECUTE format('CREATE POLICY valid3d ON %1$s USING ((SELECT %2$s(%1$L)))',
        errors, '@extschema@.valid3d_may_read'::regproc);
    EXECUTE format(
        'CREATE VIEW %1$s WITH (security_barrier) AS'
        ' SELECT code, name, count(DISTINCT (%3$s)) AS features, count(*) AS errors,'
        ' count(DISTINCT (%3$s))::float8 / nullif((SELECT %4$s(%2$L)), 0) AS share'
        ' FROM %2$s WHERE (SELECT %5$s(%2$L)) GROUP BY code, name ORDER BY code',
        summary, errors, keys, '@extschema@.valid3d_feature_count'::regproc, '@extschema@.valid3d_may_read'::regproc);

    -- Default privileges go, and those who can read the table now may read these. The policy follows later changes.
    FOR statement IN
        SELECT format(action, errors, summary, CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
        FROM (
            VALUES (1, errors::regclass, 'REVOKE ALL ON %s, %s FROM %s'), (2, tbl, 'GRANT SELECT ON %s, %s TO %s')
        ) AS a (step, relation, action)
        JOIN pg_class AS c ON c.oid = relation, aclexplode(c.relacl)
        WHERE grantee <> c.relowner AND (step = 1 OR privilege_type = 'SELECT')
        ORDER BY step
    LOOP
        EXECUTE statement;
    END LOOP;
    EXECUTE format('ALTER VIEW %s OWNER TO %s', summary, source.relowner::regrole);
    RETURN errors::regclass;
END $$;

COMMENT ON FUNCTION valid3d_create_error_table IS 'Internal: creates an error table and its summary view.';

CREATE FUNCTION valid3d_prepare_error_table(tbl regclass, col name, current regclass) RETURNS regclass
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    errors regclass := coalesce(current, to_regclass(@extschema@.valid3d_companion_name(tbl, col, '_errors')));
    source_owner regrole := (SELECT relowner FROM pg_class WHERE oid = tbl);
BEGIN
    IF @extschema@.valid3d_key_columns(tbl) IS NULL THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format(
                '903 WRONG_INPUT_PARAMETERS: tbl needs a primary key to have an error table, and %s has none', tbl),
            HINT = 'Add one. Rules that reject or warn, and valid3d_summary, need none.';
    END IF;
    IF errors IS NULL THEN
        errors := @extschema@.valid3d_create_error_table(tbl, col);
    ELSIF NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = errors AND polname = 'valid3d')
        OR NOT @extschema@.valid3d_fits_key(tbl, errors)
        OR (@extschema@.valid3d_source_of(errors)).tbl IS NOT NULL
        OR (current IS NULL AND (SELECT relowner FROM pg_class WHERE oid = errors) <> source_owner)
    THEN
        RAISE duplicate_table USING MESSAGE = format('%s exists, and cannot be the error table of this column', errors),
            HINT = 'Rename or drop it and its summary view.';
    ELSIF current IS NULL THEN
        -- Left by an earlier rule, and out of step since.
        EXECUTE format('DELETE FROM %s', errors);
    END IF;
    EXECUTE format('ALTER TABLE %s OWNER TO %s', errors, source_owner);
    RETURN errors;
END $$;

COMMENT ON FUNCTION valid3d_prepare_error_table IS 'Internal: finds or creates the error table of a column.';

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
            HINT = format('ALTER TABLE %s OWNER TO %s', rule.errors, rule.source_owner::regrole);
    END IF;
    IF NOT @extschema@.valid3d_fits_key(rule.tbl, rule.errors) THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('the primary key of %s no longer matches %s', rule.tbl, rule.errors),
            HINT = 'Release the rule, drop the error table, and enforce the rule again.';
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
