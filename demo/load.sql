-- Reads the file in the psql variable "file" into the table "city".
SET client_min_messages = warning;
CREATE EXTENSION valid3d CASCADE;
RESET client_min_messages;

\lo_import :file
CREATE TABLE city AS
SELECT * FROM st_read_3d(lo_get(:LASTOID));
