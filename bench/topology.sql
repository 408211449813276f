-- A grid of cubes must be found to be level 5.
CALL cube_grid(15, 15, 12);
CREATE TABLE topology_times AS SELECT statement, best_of(3, statement) AS small
FROM format('SELECT 1 / (level = 5)::int FROM st_topology_level(%L, %L, %L, %L)', 'TABLE nodes', 'TABLE edges', 'TABLE faces', 'TABLE volumes') AS statement;
CALL cube_grid(30, 30, 30);
SELECT note('level 5 for 27,000 cubes', best_of(3, statement), small, 'a tenth', 15) FROM topology_times;
