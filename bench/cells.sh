#!/usr/bin/env bash
# The core alone, without PostgreSQL.
# shellcheck source=tests/support/shell.sh
source tests/support/shell.sh

rate=$(cargo run --quiet --locked --release -p valid3d-core --example hexahedra)
value_of "SELECT note('hexahedra checked in the core', 1000 / $rate, 500, '2 million a second', 1, 'ns each')" >/dev/null
