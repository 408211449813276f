-- Hulls: of a cloud, and of a sphere, where every point is a corner.
SELECT setseed(0.5);
CREATE TABLE clouds AS
SELECT array_agg(st_makepoint(x, y, z)) AS cloud, array_agg(st_makepoint(x / norm, y / norm, z / norm)) AS sphere
FROM (SELECT random() - 0.5 AS x, random() - 0.5 AS y, random() - 0.5 AS z FROM generate_series(1, 100000)) AS points, sqrt(x * x + y * y + z * z) AS norm;
SELECT note('the hull of 100,000 points, a ' || shape, best_of(3, format('SELECT st_make_convex_polyhedron(%I) FROM clouds', shape)), 1000, '1 s', 1)
FROM unnest('{cloud,sphere}'::text[]) AS shape;
