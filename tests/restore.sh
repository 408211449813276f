#!/usr/bin/env bash
# Dump and restore, with PostGIS and valid3d in schemas of their own, and a hostile search path.
# shellcheck source=tests/support/shell.sh
source tests/support/shell.sh
# shellcheck source=tests/support/reopened.sh
source tests/support/reopened.sh

start_cluster
sql --command 'CREATE DATABASE original' --command 'CREATE DATABASE restored'
path='"Geo Data", checks'
sql --dbname original --output /dev/null <<SQL
CREATE SCHEMA "Geo Data";
CREATE SCHEMA checks;
CREATE EXTENSION postgis SCHEMA "Geo Data";
CREATE EXTENSION valid3d SCHEMA checks;
SET search_path = $path;
\i tests/support/stored.sql
SQL
pg_dump --format custom original | pg_restore --exit-on-error --dbname restored
export PGDATABASE=restored

# Namesakes of what the extension calls come first in the path, even before the catalog. Each would give itself away.
sql <<'SQL'
CREATE SCHEMA trap;
CREATE TABLE trap.spatial_ref_sys (srid int, srtext text, proj4text text);
CREATE TABLE trap.pg_extension ();
CREATE TABLE trap.pg_trigger ();
CREATE TABLE trap.pg_class ();
CREATE TABLE trap.valid3d_codes ();
CREATE FUNCTION trap.sprung(int, int) RETURNS boolean LANGUAGE sql RETURN 1 / ($1 - $1) > 0;
CREATE OPERATOR trap.> (FUNCTION = trap.sprung, LEFTARG = int, RIGHTARG = int);
SELECT format('CREATE FUNCTION trap.%I(%s) RETURNS int LANGUAGE sql RETURN 1 / 0', proname, oidvectortypes(proargtypes))
FROM pg_proc WHERE obj_description(oid) LIKE 'Internal:%' AND oidvectortypes(proargtypes) !~ 'internal|anyelement' \gexec
CREATE FUNCTION trap.format(text, regclass, name) RETURNS text LANGUAGE sql RETURN (1 / 0)::text;
SQL
PGOPTIONS="-c search_path=trap,pg_catalog,${path// /\\ }" expect_stored_things_work
