# shellcheck shell=bash
# For tests that need several sessions, clusters or programs.
# shellcheck source=scripts/lib/common.sh
source scripts/lib/common.sh
# shellcheck source=scripts/lib/cluster.sh
source scripts/lib/cluster.sh

expect() {
    [[ $2 == "$3" ]] || die "$1: got '$2', expected '$3'"
}

expect_match() {
    [[ $2 =~ $3 ]] || die "$1: '$2' does not match '$3'"
}

# Waits until a query gives true. The bound only keeps a broken test from hanging.
wait_until() {
    for _ in {1..1200}; do
        [[ $(value_of "$1") != t ]] || return 0
        sleep 0.05
    done
    die "never true: $1"
}
