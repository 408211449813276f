-- Shapes for tests and benchmarks, built with PostGIS alone.

-- Faces look to -y, +x, +y, -x, -z and +z.
CREATE FUNCTION cuboid(x0 float8, y0 float8, z0 float8, x1 float8, y1 float8, z1 float8) RETURNS geometry
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN format(
    'POLYHEDRALSURFACE Z ((( %1$s,%2$s,%6$s,%5$s,%1$s)),((%2$s,%3$s,%7$s,%6$s,%2$s)),((%3$s,%4$s,%8$s,%7$s,%3$s)),'
    '((%4$s,%1$s,%5$s,%8$s,%4$s)),((%1$s,%4$s,%3$s,%2$s,%1$s)),((%5$s,%6$s,%7$s,%8$s,%5$s)))',
    concat_ws(' ', x0, y0, z0), concat_ws(' ', x1, y0, z0), concat_ws(' ', x1, y1, z0), concat_ws(' ', x0, y1, z0),
    concat_ws(' ', x0, y0, z1), concat_ws(' ', x1, y0, z1), concat_ws(' ', x1, y1, z1), concat_ws(' ', x0, y1, z1)
)::geometry;

CREATE FUNCTION cube(low float8, high float8) RETURNS geometry
LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN cuboid(low, low, low, high, high, high);

CREATE FUNCTION faces(geom geometry) RETURNS geometry[]
LANGUAGE sql IMMUTABLE RETURN ARRAY(SELECT part.geom FROM st_dump(geom) AS part ORDER BY part.path);

-- The faces of all arguments as one MultiPolygon.
CREATE FUNCTION merged(VARIADIC surfaces geometry[]) RETURNS geometry
LANGUAGE sql IMMUTABLE
RETURN (
    SELECT st_collect(part.geom ORDER BY s.n, part.path)
    FROM unnest(surfaces) WITH ORDINALITY AS s (surface, n), st_dump(s.surface) AS part
);

CREATE FUNCTION without_face(geom geometry, n int) RETURNS geometry
LANGUAGE sql IMMUTABLE RETURN st_collect((faces(geom))[:n - 1] || (faces(geom))[n + 1:]);

CREATE FUNCTION with_face(geom geometry, n int, face geometry) RETURNS geometry
LANGUAGE sql IMMUTABLE RETURN st_collect((faces(geom))[:n - 1] || face || (faces(geom))[n + 1:]);

CREATE FUNCTION points(wkt text) RETURNS geometry[]
LANGUAGE sql IMMUTABLE RETURN faces(('MULTIPOINT Z (' || wkt || ')')::geometry);

CREATE FUNCTION polygon_3d(VARIADIC corners geometry[]) RETURNS geometry
LANGUAGE sql IMMUTABLE RETURN st_makepolygon(st_makeline(corners || corners[1]));

-- A 2D polygon raised to a solid. The roof comes last.
CREATE FUNCTION prism(footprint geometry, height float8) RETURNS geometry
LANGUAGE sql IMMUTABLE
RETURN (
    WITH base AS (SELECT st_force3d(st_forcepolygonccw(footprint)) AS floor),
    corners AS (
        SELECT corner.path, corner.geom AS a, lead(corner.geom) OVER (PARTITION BY corner.path[1] ORDER BY corner.path[2]) AS b
        FROM base, st_dumppoints(floor) AS corner
    )
    SELECT st_collect(ARRAY(
        SELECT polygon_3d(a, b, st_translate(b, 0, 0, height), st_translate(a, 0, 0, height))
        FROM corners WHERE b IS NOT NULL ORDER BY path
    ) || st_reverse(floor) || st_translate(floor, 0, 0, height))
    FROM base
);

-- Turned about all three axes and moved to a national grid.
CREATE FUNCTION placed(geom geometry) RETURNS geometry
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN st_translate(st_rotatez(st_rotatey(st_rotatex(geom, 0.3), 1.1), 2.3), 612345.678, 5812345.678, 41.5);

-- A closed, bumpy, doughnut-shaped mesh of 2 * n * n triangles.
CREATE FUNCTION doughnut(n int) RETURNS geometry
LANGUAGE sql IMMUTABLE
RETURN (
    SELECT st_collect(st_makepolygon(st_makeline(ARRAY(
        SELECT st_makepoint((100 + r * cos(v)) * cos(u), (100 + r * cos(v)) * sin(u), r * sin(v))
        FROM unnest(ARRAY[0, 1, 1 - half, 0], ARRAY[0, half, 1, 0]) AS step (di, dj),
            LATERAL (SELECT 2 * pi() * ((i + di) % n) / n AS u, 2 * pi() * ((j + dj) % n) / n AS v) AS angles,
            LATERAL (SELECT 30 + 2 * sin(5 * u) * cos(3 * v) AS r) AS tube
    ))))
    FROM generate_series(0, n - 1) AS i, generate_series(0, n - 1) AS j, generate_series(0, 1) AS half
);
