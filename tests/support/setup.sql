-- The database that every test starts from: the extension, assertions, and shapes.
SET client_min_messages = warning;
CREATE EXTENSION valid3d CASCADE;

-- Compares as text, so that any type can be checked against a literal.
CREATE FUNCTION expect(label text, actual anycompatible, expected anycompatible) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF actual::text IS DISTINCT FROM expected::text THEN
        RAISE EXCEPTION '%: got %, expected %', label, actual, expected;
    END IF;
END $$;

CREATE FUNCTION expect_near(label text, actual float8, expected float8, margin float8 DEFAULT 1e-9) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF (abs(actual - expected) <= margin) IS NOT TRUE THEN
        RAISE EXCEPTION '%: got %, expected % within %', label, actual, expected, margin;
    END IF;
END $$;

-- The rows of a query, sorted, as "(a,b) (c,d)".
CREATE FUNCTION rows_of(query text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE format('SELECT string_agg(r::text, '' '' ORDER BY r::text) FROM (%s) AS r', query) INTO result;
    RETURN coalesce(result, '');
END $$;

CREATE FUNCTION expect_rows(label text, query text, expected text) RETURNS void
LANGUAGE sql RETURN expect(label, rows_of(query), expected);

-- The pattern is for LIKE, against the message and the detail.
CREATE FUNCTION expect_error(statement text, state text, pattern text DEFAULT '%') RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    detail text;
BEGIN
    BEGIN
        EXECUTE statement;
    EXCEPTION WHEN OTHERS OR query_canceled THEN
        GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
        IF SQLSTATE = state AND SQLERRM || ' ' || detail LIKE '%' || pattern || '%' THEN
            RETURN;
        END IF;
        RAISE EXCEPTION '%: raised % "% %", expected % "%"', statement, SQLSTATE, SQLERRM, detail, state, pattern;
    END;
    RAISE EXCEPTION '%: raised nothing, expected %', statement, state;
END $$;

CREATE FUNCTION plan_of(query text, options text DEFAULT 'COSTS OFF') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    line text;
    plan text := '';
BEGIN
    FOR line IN EXECUTE format('EXPLAIN (%s) %s', options, query) LOOP
        plan := plan || line || E'\n';
    END LOOP;
    RETURN plan;
END $$;

CREATE FUNCTION codes(geom geometry, primitive text DEFAULT NULL, tol float8 DEFAULT NULL, snap float8 DEFAULT NULL)
RETURNS int[] LANGUAGE sql
RETURN ARRAY(SELECT DISTINCT code FROM st_validate_3d(geom, primitive, tol, snap) ORDER BY 1);

\ir shapes.sql
