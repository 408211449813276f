#!/usr/bin/env bash
# From each release: store things, update, and compare with a fresh install. So a change to the SQL of a
# released version fails here until it has an upgrade script.
# shellcheck source=tests/support/shell.sh
source tests/support/shell.sh
# shellcheck source=tests/support/reopened.sh
source tests/support/reopened.sh

find_server
folder=$("$PG_CONFIG" --sharedir)/extension
work=$(mktemp -d)
trap 'rm -r "$work"; as_root rm -f "$folder"/valid3d--older*' EXIT

definitions() {
    sql --tuples-only --no-align --file scripts/reference/public.sql --command "
        SELECT signature, comment, CASE WHEN prokind IN ('f', 'p') THEN pg_get_functiondef(o.oid) WHEN kind = 'view' THEN pg_get_viewdef(name::regclass) END
        FROM objects AS o LEFT JOIN pg_proc AS p ON p.oid = o.oid AND kind IN ('function', 'procedure') ORDER BY 1"
}
definitions >"$work/fresh"

# Installs a script as the version "older", with a first step from there to the given version.
expect_update() (
    script=$1 step=$2 version=$3
    as_root rm -f "$folder"/valid3d--older*
    as_root install --mode 644 "$script" "$folder/valid3d--older.sql"
    as_root install --mode 644 "$step" "$folder/valid3d--older--$version.sql"
    sql --command 'DROP DATABASE IF EXISTS updated' --command 'CREATE DATABASE updated'
    export PGDATABASE=updated
    sql --output /dev/null --command 'CREATE EXTENSION valid3d VERSION older CASCADE' --file tests/support/stored.sql \
        --command 'ALTER EXTENSION valid3d UPDATE'
    definitions | diff - "$work/fresh" || die "the update differs from a fresh install"
    expect_stored_things_work
)

while read -r version commit; do
    mkdir "$work/$version"
    git archive "$commit" sql scripts valid3d.control | tar -x -C "$work/$version"
    bash -c 'source "$0/scripts/lib/common.sh"; install_script' "$work/$version" >"$work/script"
    expect_update "$work/script" /dev/null "$version"
    # Arguments and columns may be added at the end.
    while IFS=')' read -r released _; do
        grep -qF -- "$released" sql/public.txt || die "this is gone since $version: $released"
    done <"$work/$version/sql/public.txt"
done < <(grep -v '^#' tests/releases.txt)

# The harness itself, on a made-up release in which one function cost less.
install_script | sed 's/PARALLEL SAFE COST 100 ROWS/PARALLEL SAFE COST 99 ROWS/' >"$work/script"
echo 'ALTER FUNCTION valid3d_code_table COST 100;' >"$work/step"
expect_update "$work/script" "$work/step" "$(extension_version)"
expect_match "an incomplete script is noticed" "$(expect_update "$work/script" /dev/null "$(extension_version)" 2>&1)" 'differs from a fresh install'
