-- Documents

CREATE FUNCTION st_read_3d(doc text, srid int DEFAULT NULL)
RETURNS TABLE (id text, parent text, type text, lod text, primitive text, geom geometry, voids geometry[])
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000000 ROWS 1000 AS 'MODULE_PATHNAME';

COMMENT ON FUNCTION st_read_3d(text, int) IS
'A row for each geometry in a document, valid or not. The format is told from the content. `srid` replaces the document''s.';

CREATE FUNCTION st_read_3d(doc bytea, srid int DEFAULT NULL)
RETURNS TABLE (id text, parent text, type text, lod text, primitive text, geom geometry, voids geometry[])
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000000 ROWS 1000 AS 'MODULE_PATHNAME';

COMMENT ON FUNCTION st_read_3d(bytea, int) IS
'The same for a file as it was saved: gzipped or not, in UTF-8, UTF-16 or the encoding that it declares.';

CREATE FUNCTION st_from_cjdb(geometry jsonb, srid int DEFAULT NULL)
RETURNS TABLE (lod text, primitive text, geom geometry, voids geometry[])
LANGUAGE c IMMUTABLE PARALLEL SAFE COST 5000 ROWS 2 AS 'MODULE_PATHNAME';

COMMENT ON FUNCTION st_from_cjdb IS
'A row for each geometry in a value of cjdb''s `city_object.geometry`.';
