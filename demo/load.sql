-- Reads the file in the psql variable "file" into the tables "faults" and "city".
SET client_min_messages = warning;
CREATE EXTENSION valid3d CASCADE;
RESET client_min_messages;

\lo_import :file
CREATE TABLE document AS
SELECT lo_get(:LASTOID) AS doc;

CREATE TABLE faults AS
SELECT fault.* FROM document, st_validate_document(doc, tol => 0.01) AS fault;

-- st_read_3d loads all of a file or nothing. The rows above say what is wrong with a broken one.
CREATE TABLE city AS
SELECT feature.* FROM document, st_read_3d(doc) AS feature
WHERE NOT EXISTS (SELECT FROM faults WHERE code IN (901, 904, 905));

DO $$ BEGIN PERFORM valid3d_enforce('city', 'geom', 'warn', tol => 0.01); END $$;
