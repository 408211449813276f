-- Solids against solids.
CREATE TABLE pairs AS
SELECT a.geom AS a, b.geom AS b
FROM parts JOIN solids AS a ON (a.dataset, a.id) = (parts.dataset, parts.a) JOIN solids AS b ON (b.dataset, b.id) = (parts.dataset, parts.b);
SELECT against_closure('st_solids_overlap, all pairs at 0.01', 'SELECT count(*) FROM pairs WHERE st_solids_overlap(a, b, 0.01)', 5);
SELECT against_closure('st_solids_overlap, all pairs, exact', 'SELECT count(*) FROM pairs WHERE st_solids_overlap(a, b, 0)');

CREATE TABLE composites AS
SELECT size, st_collect(placed(st_translate(cuboid(0, 0, 0, 4, 5, 3), n % 10 * 4, n / 10 % 10 * 5, n / 100 * 3))) AS geom
FROM unnest('{200,2000}'::int[]) AS size, generate_series(0, size - 1) AS n GROUP BY size;
SELECT growth('a composite of 2,000 rooms', $$SELECT 1 / st_is_valid_3d(geom, 'compositesolid')::int FROM composites WHERE size = %s$$, 2000);
