# shellcheck shell=bash
# Checks that what stored.sql made is whole and still at work, in the current database.

expect_stored_things_work() {
    expect "values" "$(value_of 'SELECT is_valid, (plane).normal, st_asewkt(st_line_point(line, 3)) FROM public.checked')" 't|{2,3,0.1}|SRID=7415;POINT(1 2 0)'
    expect "rules" "$(value_of "SELECT string_agg(concat_ws(' ', col, on_invalid, primitive, tol, bounds), '; ' ORDER BY col) FROM valid3d_rules")" \
        'logged log solid 0.01; rejected reject BOX3D(0 0 0,10 60 10)'
    expect_match "the constraint" "$(value_of 'INSERT INTO public.checked SELECT st_reverse(given) FROM public.shapes' 2>&1)" 'violates check constraint'
    expect_match "reject" "$(value_of 'UPDATE public.renamed SET rejected = st_translate(rejected, 0, 0, 5)' 2>&1)" 'DETAIL:  802'
    sql --command 'INSERT INTO public.renamed SELECT 2, logged FROM public.renamed' --command 'UPDATE public.renamed SET id = 3 WHERE id = 1'
    expect "log" "$(value_of "SELECT string_agg(id || ':' || code, ' ' ORDER BY error_id) FROM public.ruled_logged_errors")" '3:405 2:405'
    sql --command "CALL valid3d_audit('public.renamed', 'logged')" 2>/dev/null
    expect "summaries" "$(value_of "SELECT * FROM public.ruled_logged_summary INTERSECT SELECT * FROM valid3d_summary('public.renamed', 'logged')")" '405|WRONG_ORIENTATION_SHELL|2|2|1'
    expect_match "the report" "$(value_of "SELECT valid3d_report('public.renamed', 'logged')")" '>0% valid'
    sql --command 'TRUNCATE public.ruled_part'
    expect "truncate" "$(value_of 'SELECT count(*) FROM public.ruled_logged_errors')" 0
}
