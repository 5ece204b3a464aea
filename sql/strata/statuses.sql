-- Rows for internal.status: a stratum's ages, or its first blocking problem.
CREATE MACRO internal.statuses(strata_relation, schedule_relation, problem_relation) AS TABLE
WITH refusals AS (
    SELECT
        stratum_id,
        first(message ORDER BY age NULLS FIRST)
        || if(count(*) > 1, format(' data_problem lists {} more.', count(*) - 1), '') AS refusal
    FROM query_table(problem_relation)
    WHERE blocks
    GROUP BY stratum_id
)

SELECT
    stratum_id,
    stratum,
    if(refusal IS NULL, basis, NULL) AS basis,
    if(refusal IS NULL, ages, NULL) AS ages,
    refusal
FROM query_table(strata_relation)
LEFT JOIN refusals USING (stratum_id)
LEFT JOIN query_table(schedule_relation) ON stratum_id = schedule_id;
