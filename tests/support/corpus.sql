-- Loads the reference corpus from the folder that the environment's CORPUS names.
CREATE TABLE solids (dataset text, id text, building text, lod text, codes int[], geom geometry);
\copy solids FROM PROGRAM 'gzip -dc "$CORPUS/solids.csv.gz"' CSV HEADER
CREATE TABLE parts (dataset text, a text, b text, overlap boolean);
\copy parts FROM PROGRAM 'cat "$CORPUS/parts.csv"' CSV HEADER
CREATE TABLE scanned_mesh (geom geometry);
\copy scanned_mesh FROM PROGRAM 'gzip -dc "$CORPUS/bunny.hex.gz"'
CREATE TABLE documents (file text, doc bytea);
\copy documents FROM PROGRAM 'cd "$CORPUS/documents" && for file in *.json* *.gml*; do printf "%s,\\\\x" "$file"; od -An -v -tx1 "$file" | tr -d " \n"; echo; done' CSV
ANALYZE;
