-- Every problem of the strata being settled, as rows for internal.problem.
-- `blocks` marks those that leave a stratum without a life table.
CREATE MACRO internal.problems(sources_relation, schedule_relation, survival_relation) AS TABLE
WITH hard AS (
    SELECT * FROM internal.source_problems(sources_relation)
    UNION ALL
    SELECT
        schedule_id AS stratum_id,
        age,
        'error' AS severity,
        fault AS kind,
        internal.fault_message(fault, internal.age_span(age, n), basis) AS message
    FROM query_table(survival_relation)
    INNER JOIN (
        SELECT
            schedule_id,
            basis
        FROM query_table(schedule_relation)
    ) USING (schedule_id)
    WHERE fault IS NOT NULL
),

soft AS (
    SELECT * FROM internal.schedule_warnings(schedule_relation)
    UNION ALL
    SELECT * FROM internal.odd_grid_warnings(schedule_relation)
    UNION ALL
    SELECT * FROM internal.doubts(schedule_relation)
    UNION ALL
    SELECT * FROM internal.total_among_causes(sources_relation)
),

both_kinds AS (
    SELECT * FROM hard
    UNION ALL BY NAME
    SELECT
        *,
        'warning' AS severity
    FROM soft
    WHERE stratum_id NOT IN (
        SELECT stratum_id FROM hard
        WHERE severity = 'error'
    )
)

SELECT
    stratum_id,
    age,
    severity,
    kind,
    stratum || ' ' || message AS message,
    severity = 'error' OR kind = 'no_mortality' AS blocks
FROM both_kinds
INNER JOIN internal.stratum USING (stratum_id);
