\echo
\echo The first faults, at a planarity tolerance of 1 cm:
SELECT id, code, face, message FROM faults LIMIT 25;

\echo Faults by code:
SELECT code, name, count(DISTINCT id) AS features, count(*) AS errors FROM faults GROUP BY code, name ORDER BY code;

SELECT count(*) AS geometries FROM city \gset
\echo :geometries geometries were loaded.
SELECT valid3d_report('city', 'geom') \g (format=unaligned tuples_only) report.html
\echo report.html shows their faults in pictures.
