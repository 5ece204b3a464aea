CREATE VIEW data_problem AS
WITH kept AS MATERIALIZED (SELECT * FROM kept_schedule),

found AS (
    SELECT
        stratum,
        problem.* EXCLUDE (stratum_id)
    FROM internal.problem AS problem
    INNER JOIN internal.stratum USING (stratum_id)
    UNION ALL BY NAME
    SELECT * FROM internal.saved_pair_problem
    UNION ALL BY NAME
    SELECT * FROM internal.heaping_problem
    UNION ALL BY NAME
    SELECT * FROM internal.cause_problem
    UNION ALL BY NAME
    SELECT * FROM internal.health_problem
    UNION ALL BY NAME
    SELECT * FROM internal.kept_problems('kept')
    UNION ALL BY NAME
    SELECT * FROM internal.study_problem
)

SELECT
    found.stratum,
    strata.* EXCLUDE (stratum_id, stratum),
    age,
    severity,
    kind,
    message
FROM found
LEFT JOIN internal.stratum AS strata ON found.stratum = strata.stratum
LEFT JOIN kept ON found.stratum = kept.stratum
-- Graduation is the remedy for heaping, and a kept schedule has counts beside its rates by design.
WHERE NOT coalesce(
    (kind = 'age_heaping' AND method = 'graduate') OR (kind = 'two_sources' AND method IS NOT NULL),
    FALSE
);

COMMENT ON VIEW data_problem IS
'Why a stratum has no life table, and what to know about those that have one.
Example: FROM data_problem WHERE severity <> ''note''';
COMMENT ON COLUMN data_problem.age IS 'Where the problem is; NULL when it is at no one age.';
COMMENT ON COLUMN data_problem.severity IS
'error: no result is given. warning: the result rests on a repair or doubtful data. note: a fact.';
COMMENT ON COLUMN data_problem.kind IS 'A short name for the problem, to filter on.';
COMMENT ON COLUMN data_problem.message IS 'The problem and its remedy.';
