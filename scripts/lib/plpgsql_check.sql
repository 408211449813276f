-- Type-checks the PL/pgSQL functions of the extension.
CREATE EXTENSION plpgsql_check;
CREATE TABLE any_table (geom geometry);

DO $$
DECLARE
    findings text;
BEGIN
    SELECT string_agg(format('%s, line %s: %s (%s)', p.proname, f.lineno, f.message, f.detail), E'\n') INTO findings
    FROM pg_proc AS p,
        plpgsql_check_function_tb(p.oid, CASE WHEN p.prorettype = 'trigger'::regtype THEN 'any_table'::regclass ELSE 0 END) AS f
    WHERE p.proname LIKE 'valid3d%' AND p.prolang = (SELECT oid FROM pg_language WHERE lanname = 'plpgsql')
        -- Only says that the checker cannot see into an EXECUTE.
        AND concat(f.message, f.detail) NOT LIKE '%result of dynamic SQL%';
    ASSERT findings IS NULL, findings;
END $$;
