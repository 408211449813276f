CREATE TABLE faults AS
SELECT id, lod, fault.* FROM city, st_validate_3d(geom, primitive, 0.01) AS fault;
SELECT id, code, face, message FROM faults LIMIT 25;
SELECT code, name, count(DISTINCT id) AS features, count(*) AS errors FROM faults GROUP BY 1, 2 ORDER BY 1;
