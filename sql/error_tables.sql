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
        coalesce(s.atttypid = e.atttypid AND s.atttypmod = e.atttypmod, FALSE)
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

-- Only a declared SRID will do: one guessed from the rows could turn a later row away.
CREATE FUNCTION valid3d_declared_srid(tbl regclass, col name) RETURNS int
LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
RETURN (
    SELECT
        coalesce(
            nullif(postgis_typmod_srid(greatest(a.atttypmod, t.typtypmod)), 0),
            postgis_constraint_srid(n.nspname::text, c.relname::text, col::text), 0
        )
    FROM pg_attribute AS a, pg_type AS t, pg_class AS c, pg_namespace AS n
    WHERE a.attrelid = tbl AND a.attname = col AND t.oid = a.atttypid AND c.oid = tbl AND n.oid = c.relnamespace
);

COMMENT ON FUNCTION valid3d_declared_srid IS 'Internal: the SRID that a column is limited to, or 0.';

CREATE FUNCTION valid3d_grantees(relation regclass) RETURNS TABLE (grantee text, privilege text)
LANGUAGE sql STABLE ROWS 5
BEGIN ATOMIC
    SELECT
        CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END,
        a.privilege_type
    FROM pg_class AS c, aclexplode(c.relacl) AS a
    WHERE c.oid = relation AND a.grantee <> c.relowner;
END;

COMMENT ON FUNCTION valid3d_grantees IS 'Internal: who has which right to a table, besides its owner.';

CREATE FUNCTION valid3d_create_error_table(tbl regclass, col name) RETURNS regclass
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    errors text := @extschema@.valid3d_companion_name(tbl, col, '_errors');
    summary text := @extschema@.valid3d_companion_name(tbl, col, '_summary');
    postgis regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis');
    source pg_class := (SELECT c FROM pg_class AS c WHERE c.oid = tbl);
    taken text := '^(source_)*(code|name|part|shell|face|ring|other|measure|message|location|evidence|error_id)$';
    key_definitions text;
    keys text;
    srid int := @extschema@.valid3d_declared_srid(tbl, col);
    role text;
BEGIN
    SELECT
        string_agg(format('%I %s %s NOT NULL', own_name, format_type(atttypid, atttypmod),
            'COLLATE ' || nullif(attcollation, 0)::regcollation), ', ' ORDER BY place),
        string_agg(quote_ident(own_name), ', ' ORDER BY place)
    INTO key_definitions, keys
    FROM unnest(@extschema@.valid3d_key_columns(tbl)) WITH ORDINALITY AS k (key, place)
    JOIN pg_attribute ON attrelid = tbl AND attname = key,
        LATERAL (SELECT CASE WHEN key ~ taken THEN 'source_' ELSE '' END || key AS own_name) AS renamed;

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

    -- Default privileges know nothing of who may read the source.
    FOR role IN SELECT DISTINCT grantee FROM @extschema@.valid3d_grantees(errors::regclass) LOOP
        EXECUTE format('REVOKE ALL ON %s, %s FROM %s', errors, summary, role);
    END LOOP;
    EXECUTE format('ALTER VIEW %s OWNER TO %s', summary, source.relowner::regrole);
    RETURN errors::regclass;
END $$;

COMMENT ON FUNCTION valid3d_create_error_table IS 'Internal: creates an error table and its summary view.';

CREATE FUNCTION valid3d_prepare_error_table(tbl regclass, col name, current regclass) RETURNS regclass
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    errors regclass := coalesce(current, to_regclass(@extschema@.valid3d_companion_name(tbl, col, '_errors')));
    summary text := @extschema@.valid3d_companion_name(tbl, col, '_summary');
    source_owner regrole := (SELECT relowner FROM pg_class WHERE oid = tbl);
    readers text;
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
        OR (current IS NOT NULL AND NOT @extschema@.valid3d_fits_key(tbl, errors))
        OR (@extschema@.valid3d_source_of(errors)).tbl IS NOT NULL
        OR (current IS NULL AND (SELECT relowner FROM pg_class WHERE oid = errors) <> source_owner)
    THEN
        RAISE duplicate_table USING MESSAGE = format('%s exists, and cannot be the error table of this column', errors),
            HINT = 'Rename or drop it and its summary view.';
    ELSIF current IS NULL AND @extschema@.valid3d_fits_key(tbl, errors) AND to_regclass(summary) IS NOT NULL
        AND @extschema@.valid3d_declared_srid(errors, 'location') = @extschema@.valid3d_declared_srid(tbl, col)
    THEN
        -- Left by an earlier rule, and out of step since.
        EXECUTE format('DELETE FROM %s', errors);
    ELSIF current IS NULL THEN
        -- Left by a rule for another key or SRID.
        EXECUTE concat('DROP VIEW ' || to_regclass(summary) || ';', 'DROP TABLE ', errors);
        errors := @extschema@.valid3d_create_error_table(tbl, col);
    END IF;
    -- Those who can read the table now may read these. The policy follows later changes.
    SELECT string_agg(grantee, ', ') INTO readers FROM @extschema@.valid3d_grantees(tbl) WHERE privilege = 'SELECT';
    IF current IS NULL AND readers IS NOT NULL THEN
        EXECUTE format('GRANT SELECT ON %s, %s TO %s', errors, summary, readers);
    END IF;
    EXECUTE format('ALTER TABLE %s OWNER TO %s', errors, source_owner);
    RETURN errors;
END $$;

COMMENT ON FUNCTION valid3d_prepare_error_table IS 'Internal: finds or creates the error table of a column.';
