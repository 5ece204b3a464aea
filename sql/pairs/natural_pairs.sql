-- Rows for internal.pair: male to female, and each period to the next one of the same length.
-- A stratum without a life table is left out; the periods on either side of it are not paired.
CREATE MACRO internal.natural_pairs(strata_relation) AS TABLE
WITH with_mortality AS (
    SELECT * FROM query_table(strata_relation)
    WHERE stratum_id NOT IN (
        SELECT stratum_id FROM internal.problem
        WHERE kind = 'no_mortality'
    )
),

candidates AS (
    SELECT
        males.stratum_id AS base_id,
        females.stratum_id AS other_id,
        'sex' AS kind
    FROM with_mortality AS males
    INNER JOIN with_mortality AS females USING (place, year, year_to)
    WHERE males.sex = 'male' AND females.sex = 'female'
    UNION ALL
    SELECT
        stratum_id AS base_id,
        lead(stratum_id) OVER (PARTITION BY place, sex, year_to - year ORDER BY year) AS other_id,
        'time' AS kind
    FROM with_mortality
)

SELECT
    candidates.*,
    internal.meeting_grid(bases.ages, others.ages)::VARCHAR AS regroup_to
FROM candidates
INNER JOIN internal.status AS bases ON base_id = bases.stratum_id
INNER JOIN internal.status AS others ON other_id = others.stratum_id
WHERE list_has_any(bases.ages, others.ages);
