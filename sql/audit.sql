-- Audit

-- Not dumped: after a restore, an unfinished audit starts again. So it does when its rule is replaced.
CREATE TABLE valid3d_audits (
    error_table regclass PRIMARY KEY,
    rule_id text,
    last_key jsonb NOT NULL,
    rows_done bigint NOT NULL
);

COMMENT ON TABLE valid3d_audits IS 'How far each unfinished `valid3d_audit` has come. Owners see their own.';

ALTER TABLE valid3d_audits ENABLE ROW LEVEL SECURITY;
CREATE POLICY owners ON valid3d_audits
USING (EXISTS (
    SELECT FROM pg_class AS c
    WHERE c.oid = error_table AND pg_has_role(c.relowner, 'USAGE')
));
GRANT SELECT, INSERT, UPDATE, DELETE ON valid3d_audits TO public;

CREATE FUNCTION valid3d_audit_target(tbl regclass, col name, batch int) RETURNS regclass
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    rule jsonb := @extschema@.valid3d_rule_of(tbl, col);
    errors regclass;
BEGIN
    IF (batch > 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = '903 WRONG_INPUT_PARAMETERS: batch must be positive';
    END IF;
    SELECT r.error_table INTO errors FROM @extschema@.valid3d_rules AS r
    WHERE r.tbl = valid3d_audit_target.tbl AND r.col = valid3d_audit_target.col;
    IF NOT (SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = tbl) THEN
        RAISE insufficient_privilege USING MESSAGE = format('must be owner of %s to audit it', tbl);
    END IF;
    IF row_security_active(tbl) THEN
        RAISE insufficient_privilege USING MESSAGE = format(
            'row-level security would hide rows of %s from the audit', tbl);
    END IF;
    IF errors IS NOT NULL THEN
        PERFORM @extschema@.valid3d_watch_truncation(tbl, errors, rule);
    ELSIF rule ->> 'mode' = 'log' THEN
        RAISE wrong_object_type USING MESSAGE = format(
            '%s is a partition of a table with a log rule; audit that table', tbl);
    ELSE
        errors := @extschema@.valid3d_prepare_error_table(tbl, col, (
            SELECT error_table FROM @extschema@.valid3d_audits
            WHERE error_table = to_regclass(@extschema@.valid3d_companion_name(tbl, col, '_errors'))));
        RAISE NOTICE 'valid3d_audit: % will not follow later writes, since the column has no log rule', errors;
    END IF;
    DELETE FROM @extschema@.valid3d_audits WHERE error_table = errors AND rule_id IS DISTINCT FROM rule ->> 'id';
    RETURN errors;
END $$;

COMMENT ON FUNCTION valid3d_audit_target IS 'Internal: checks the arguments of an audit, and gives its error table.';

-- Brings the next rows in step, and returns how many are done in all, or NULL at the end.
--
-- A row that is valid and has no errors needs nothing: if it changes, the trigger sees to it. The others
-- are locked first. The audit only ever waits for a lock while it holds none, so it cannot deadlock a writer.
CREATE FUNCTION valid3d_audit_batch(tbl regclass, col name, errors regclass, batch int) RETURNS bigint
LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp SET jit = off SET extra_float_digits = 1 AS $$
DECLARE
    rule jsonb := @extschema@.valid3d_rule_of(tbl, col);
    source text := @extschema@.valid3d_own_rows(tbl);
    -- Keys travel as JSON objects, which the error table's row type turns back into values.
    typed_keys text := format('jsonb_populate_recordset(NULL::%s, $1) AS k', errors);
    sql record;
    sync record;
    progress @extschema@.valid3d_audits;
    keys jsonb;
    suspects jsonb;
    locked jsonb;
    lock text;
    finished int;
BEGIN
    SELECT
        string_agg(format('s.%I', in_source), ', ') AS order_by,
        'jsonb_build_object(' || string_agg(format('%L, s.%I', in_errors, in_source), ', ') || ')' AS key,
        -- A row comparison can use the whole index, but only takes operators from one schema.
        format(
            CASE WHEN bool_and(equals = 'OPERATOR(pg_catalog.=)') THEN '(%s) > (%s)'
                ELSE 'record_gt(ROW(%s), ROW(%s)) AND %s' END,
            string_agg(format('s.%I', in_source), ', '), string_agg(last_value, ', '),
            min(format('s.%I %s %s', in_source, replace(equals, '.=)', '.>=)'), last_value)) FILTER (WHERE place = 1)
        ) AS is_after,
        string_agg(format('s.%I %s k.%I', in_source, equals, in_errors), ' AND ') AS source_matches,
        string_agg(format('e.%I %s k.%1$I', in_errors, equals), ' AND ') AS errors_match
    INTO sql FROM @extschema@.valid3d_key_pairs(tbl, errors),
        format('(jsonb_populate_record(NULL::%s, $1)).%I', errors, in_errors) AS last_value;
    SELECT * INTO sync FROM @extschema@.valid3d_sync_statements(tbl, col, errors,
        format('EXISTS (SELECT FROM %s WHERE %s)', typed_keys, sql.source_matches),
        format('EXISTS (SELECT FROM %s WHERE %s)', typed_keys, sql.errors_match));
    SELECT * INTO progress FROM @extschema@.valid3d_audits WHERE error_table = errors;

    EXECUTE format(
        'SELECT jsonb_agg(key ORDER BY n), jsonb_agg(key ORDER BY n) FILTER (WHERE is_suspect) FROM ('
        '  SELECT %1$s AS key, row_number() OVER (ORDER BY %2$s) AS n, NOT %3$s(s.%4$I, %5$s)'
        '    OR EXISTS (SELECT FROM %6$s AS k WHERE %7$s) AS is_suspect'
        '  FROM (SELECT * FROM %8$s AS s WHERE %9$s ORDER BY %2$s LIMIT $2) AS s) AS checked',
        sql.key, sql.order_by, '@extschema@.valid3d_passes'::regproc, col, @extschema@.valid3d_arguments(rule),
        errors, sql.source_matches, source, CASE WHEN progress.last_key IS NULL THEN 'TRUE' ELSE sql.is_after END
    ) INTO keys, suspects USING progress.last_key, batch;
    IF keys IS NULL THEN
        -- Errors of rows that left with a detached or dropped partition.
        EXECUTE sync.prune;
        DELETE FROM @extschema@.valid3d_audits WHERE error_table = errors;
        RETURN NULL;
    END IF;

    IF keys @? 'strict $[*].* ? (@ == null)' THEN
        RAISE feature_not_supported USING MESSAGE = format('a key of %s is the JSON null, which ends an audit', tbl);
    END IF;

    lock := format('SELECT %s AS key FROM %s AS s, %s WHERE %s FOR NO KEY UPDATE OF s',
        sql.key, source, typed_keys, sql.source_matches);
    EXECUTE lock USING jsonb_path_query_array(suspects, '$[0]');
    EXECUTE format('SELECT jsonb_agg(key) FROM (%s SKIP LOCKED) AS free', lock) INTO locked USING suspects;
    EXECUTE sync.refresh USING locked;

    -- The batch ends before the first row that a writer holds. The next one starts by waiting for it.
    SELECT coalesce(min(n) - 1, jsonb_array_length(keys)) INTO finished
    FROM jsonb_array_elements(keys) WITH ORDINALITY AS k (key, n)
    WHERE key IN (SELECT jsonb_array_elements(suspects - 0) EXCEPT SELECT jsonb_array_elements(locked));
    INSERT INTO @extschema@.valid3d_audits
    VALUES (errors, rule ->> 'id', keys -> (finished - 1), coalesce(progress.rows_done, 0) + finished)
    ON CONFLICT (error_table) DO UPDATE SET last_key = excluded.last_key, rows_done = excluded.rows_done
    RETURNING * INTO progress;
    RETURN progress.rows_done;
END $$;

COMMENT ON FUNCTION valid3d_audit_batch IS 'Internal: one transaction of an audit.';

-- A procedure that commits cannot pin its search path, so this one names everything in full.
CREATE PROCEDURE valid3d_audit(tbl regclass, col name, batch int DEFAULT 10000)
LANGUAGE plpgsql AS $$
DECLARE
    errors pg_catalog.regclass := @extschema@.valid3d_audit_target(tbl, col, batch);
    rows_done bigint;
BEGIN
    LOOP
        COMMIT;
        SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
        rows_done := @extschema@.valid3d_audit_batch(tbl, col, errors, batch);
        EXIT WHEN rows_done IS NULL;
        RAISE NOTICE 'valid3d_audit: % rows of % are checked', rows_done, tbl;
    END LOOP;
    COMMIT;
    RAISE NOTICE 'valid3d_audit: % is up to date', errors;
END $$;

COMMENT ON PROCEDURE valid3d_audit IS
'Fills the error table from the existing rows, and creates it if there is none. It commits after each batch, and a '
'later call goes on where an interrupted one stopped.';
