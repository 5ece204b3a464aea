-- One study's branch of internal.study_reading, with literals in place of the parameters. A query
-- that names a missing table fails whole, so the status view is tried while the query is bound,
-- and left out if it cannot be read. The lambda keeps DuckDB from running each trial in advance.
SELECT * FROM query(list_reduce([session_user, $reading], lambda unused, reading: CASE
    -- It is tried in a macro that is never created. A source that reads data_problem would come
    -- back here without end; but session_user is then the macro's parameter, and binding stops.
    WHEN
        json_serialize_plan(
            'CREATE TEMP MACRO pydemo_trial("session_user") AS (SELECT 1 FROM (' || reading
            || '), query(error(''pydemo'' || ''_bound'')))'
        ) NOT LIKE '%pydemo_bound%'
        THEN $nothing
    -- Nor may the source raise errors, as life_table(label) can. A scalar subquery's is let pass.
    WHEN
        list_transform([json_serialize_plan(reading, optimize := TRUE)::VARCHAR], lambda plan: (
            len(regexp_extract_all(plan, '"name":"error"|"main","error"'))
            > len(regexp_extract_all(plan, 'More than one row returned'))
        ))[1]
        THEN $nothing
    ELSE reading
END));
