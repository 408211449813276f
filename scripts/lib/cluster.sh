# shellcheck shell=bash
# Private, throwaway clusters. Each listens only on a socket in its own temporary folder.

CLUSTERS=()

# PostgreSQL refuses to run as root.
as_server_user() {
    if [[ $(id -u) == 0 ]]; then
        (cd / && runuser -u "$(id -nu postgres 2>/dev/null || echo nobody)" -- "$@")
    else
        "$@"
    fi
}

stop_clusters() {
    local cluster
    for cluster in "${CLUSTERS[@]}"; do
        as_server_user "$BINDIR/pg_ctl" -D "$cluster/data" -m immediate -s stop 2>/dev/null || true
        rm -rf "$cluster"
    done
}

# Starts a cluster and points psql at it. It is removed when the script ends.
start_cluster() {
    find_server || die "no PostgreSQL server is installed; run make install"
    BINDIR=$("$PG_CONFIG" --bindir)
    # Settings for the user's own server must not redirect anything here.
    unset PGHOSTADDR PGSERVICE PGOPTIONS PGDATA PGSSLMODE PGTARGETSESSIONATTRS
    PGHOST=$(mktemp -d /tmp/valid3d.XXXXXX)
    export PGHOST PGPORT=5432 PGUSER=postgres PGDATABASE=postgres PGCLIENTENCODING=UTF8 PATH=$BINDIR:$PATH
    CLUSTERS+=("$PGHOST")
    trap stop_clusters EXIT
    [[ $(id -u) != 0 ]] || chown "$(as_server_user id -u)" "$PGHOST"
    as_server_user "$BINDIR/initdb" -D "$PGHOST/data" -U postgres -A trust -E UTF8 --no-locale --no-sync >/dev/null
    as_server_user "$BINDIR/pg_ctl" -D "$PGHOST/data" -l "$PGHOST/log" -s -w start \
        -o "-k $PGHOST -c listen_addresses= -c fsync=off -c shared_buffers=256MB" ||
        die "the server did not start: $(cat "$PGHOST/log")"
}

sql() {
    psql --no-psqlrc --quiet --set ON_ERROR_STOP=1 "$@"
}

# Prints the one value of a query.
value_of() {
    sql --tuples-only --no-align --command "$@"
}
