#!/usr/bin/env bash
# One tile of Den Haag, as CityJSON and as CityGML.
# shellcheck source=tests/support/shell.sh
source tests/support/shell.sh
# shellcheck source=bench/support/memory.sh
source bench/support/memory.sh

if [[ ! -d $CORPUS ]]; then
    say "SKIPPED: this needs the corpus"
    exit
fi
for file in denhaag.city.json denhaag.gml; do
    gzip -dc "$CORPUS/documents/$file.gz" | install --mode 644 /dev/stdin "$PGHOST/$file"
done
query() {
    echo "SELECT count(*) FROM st_validate_document(pg_read_binary_file('$PGHOST/$1'), 0.01)"
}
sql --output /dev/null <<SQL
SELECT against_closure('st_validate_document, Den Haag CityJSON', \$\$$(query denhaag.city.json)\$\$, 7);
SELECT against_closure('st_validate_document, Den Haag CityGML', \$\$$(query denhaag.gml)\$\$);
SELECT note('  its peak memory, the file included', $(peak_megabytes "$(query denhaag.gml)"),
    (pg_stat_file('$PGHOST/denhaag.gml')).size / 1048576.0, 'the file', 4, 'MB');
SQL
