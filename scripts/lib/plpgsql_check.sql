-- Type-checks the PL/pgSQL functions of the extension.
CREATE EXTENSION plpgsql_check;
CREATE TABLE any_table (geom geometry);

DO $$
DECLARE
    findings text;
BEGIN
    SELECT string_agg(format('%s: %s', p.proname, finding), E'\n') INTO findings
    FROM pg_proc AS p, plpgsql_check_function(p.oid, CASE WHEN p.prorettype = 'trigger'::regtype THEN 'any_table'::regclass ELSE 0 END) AS finding
    WHERE p.proname LIKE 'valid3d%' AND p.prolang = (SELECT oid FROM pg_language WHERE lanname = 'plpgsql');
    ASSERT findings IS NULL, findings;
END $$;
