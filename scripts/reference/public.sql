-- Every object of the extension that users may rely on, one to a line.
CREATE TEMP VIEW members AS
SELECT d.classid, d.objid, obj_description(d.objid, d.classid::regclass::name) AS comment
FROM pg_depend AS d INNER JOIN pg_extension AS e ON d.refobjid = e.oid
WHERE d.refclassid = 'pg_extension'::regclass AND d.deptype = 'e' AND e.extname = 'valid3d';

CREATE TEMP VIEW objects AS
SELECT
    p.proname AS name,
    m.comment,
    p.oid,
    format('%s(%s)', p.proname, pg_get_function_arguments(p.oid)) || coalesce(' → ' || pg_get_function_result(p.oid), '') AS signature,
    CASE p.prokind WHEN 'p' THEN 'procedure' ELSE 'function' END AS kind
FROM members AS m INNER JOIN pg_proc AS p ON m.objid = p.oid
WHERE m.classid = 'pg_proc'::regclass
UNION ALL
SELECT
    t.typname,
    m.comment,
    t.oid,
    t.typname || coalesce((
        SELECT '(' || string_agg(a.attname || ' ' || format_type(a.atttypid, NULL), ', ' ORDER BY a.attnum) || ')'
        FROM pg_attribute AS a WHERE a.attrelid = t.typrelid AND a.attnum > 0
    ), ''),
    CASE c.relkind WHEN 'v' THEN 'view' WHEN 'r' THEN 'table' ELSE 'type' END
FROM members AS m
INNER JOIN pg_type AS t ON m.objid = CASE m.classid WHEN 'pg_class'::regclass THEN t.typrelid ELSE t.oid END
LEFT JOIN pg_class AS c ON t.typrelid = c.oid
WHERE m.classid = 'pg_class'::regclass OR (m.classid = 'pg_type'::regclass AND t.typcategory <> 'A' AND coalesce(c.relkind, 'c') = 'c')
    OR (m.classid = 'pg_type'::regclass AND t.typtype = 'd');

CREATE TEMP VIEW public_objects AS
SELECT name, kind, comment, oid, replace(regexp_replace(signature, '::[a-z0-9]+( precision)?(\[\])?', '', 'g'), 'double precision', 'float8') AS signature
FROM objects WHERE coalesce(comment, '') NOT LIKE 'Internal:%';
