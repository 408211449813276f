-- Simple solids

CREATE FUNCTION st_make_hexahedron(points geometry[], ordering text DEFAULT 'ogc') RETURNS geometry
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 500 AS 'MODULE_PATHNAME';

COMMENT ON FUNCTION st_make_hexahedron IS
'A PolyhedralSurface Z from 8 points, with the faces of OGC 07-001r3. It keeps their order and repairs nothing.';
