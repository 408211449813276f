-- Stand-ins for the corpus: rows of houses on a national grid, in millimetres.
SELECT setseed(0.25);

CREATE TABLE solids AS
SELECT 'generated' AS dataset, n::text AS id, (n / 2)::text AS building, '1' AS lod, '{}'::int[] AS codes,
    st_setsrid(st_snaptogrid(
        st_translate(prism(st_makepolygon(st_addpoint(outline, st_startpoint(outline))), 5 + random() * 20), 85000 + n % 100 * 15.5, 446000 + n / 100 * 30, 0),
        'POINT Z (0 0 0)'::geometry, 0.001, 0.001, 0.001, 0), 7415) AS geom
FROM generate_series(1, 8000) AS n,
    LATERAL (SELECT CASE WHEN n % 50 = 0 THEN 200 ELSE 4 + n % 13 END AS sides) AS size,
    LATERAL (
        SELECT st_makeline(st_rotate(st_makepoint(6 + random() * 2, 0), 2 * pi() * corner / sides) ORDER BY corner) AS outline
        FROM generate_series(1, sides) AS corner
    ) AS footprint;
UPDATE solids SET geom = without_face(geom, 1), codes = '{302}' WHERE id::int % 8 = 3;
-- ST_IsClosed only looks at how faces join in this type.
UPDATE solids SET geom = replace(st_asewkt(geom), 'MULTIPOLYGON', 'POLYHEDRALSURFACE')::geometry;

CREATE TABLE parts AS
SELECT 'generated' AS dataset, n::text AS a, (n + 1)::text AS b FROM generate_series(1, 4000) AS n WHERE n % 8 NOT IN (2, 3);

CREATE TABLE scanned_mesh AS SELECT doughnut(187) AS geom;
CREATE TABLE documents (file text, doc bytea);
VACUUM FULL ANALYZE;
