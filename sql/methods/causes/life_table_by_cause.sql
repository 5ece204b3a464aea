-- The multiple-decrement life table: one row per stratum, age and cause, from a radix of 100,000.
CREATE MACRO internal.life_table_by_cause(stratum_relation) AS TABLE
WITH decrements AS (
    SELECT
        * REPLACE (min(refusal) OVER () AS refusal),
        bool_or(share > 0) OVER same_cause OR cause <> internal.remainder() AS is_shown,
        if(
            bool_and(share IS NOT NULL) OVER onward, sum(lx * qx * share) OVER onward / lx, NULL
        ) AS lifetime_risk
    FROM internal.cause_deaths(stratum_relation)
    WINDOW
        same_cause AS (PARTITION BY cause),
        onward AS (PARTITION BY cause ORDER BY age DESC ROWS UNBOUNDED PRECEDING)
)

SELECT
    age,
    n,
    cause,
    share,
    mx * share AS mx,
    qx * share AS qx,
    lx * decrements.qx * share AS dx,
    lifetime_risk,
    refusal
FROM decrements
WHERE is_shown OR refusal IS NOT NULL;

-- The one row of a stratum that has a life table and causes, or an error.
CREATE MACRO internal.usable_cause_stratum(label) AS TABLE
SELECT chosen.*
FROM internal.usable_stratum(label) AS chosen
LEFT JOIN internal.stratum_with_causes AS with_causes USING (stratum_id)
WHERE if(with_causes.place IS NULL, error(internal.no_causes(chosen.stratum)), TRUE);

CREATE VIEW life_table_by_cause AS
SELECT * EXCLUDE (stratum_id, refusal)
FROM internal.stratum_with_causes AS strata
CROSS JOIN LATERAL (
    WITH chosen AS (SELECT strata.stratum_id)

    SELECT * FROM internal.life_table_by_cause('chosen')
    WHERE refusal IS NULL
);

CREATE MACRO life_table_by_cause(label) AS TABLE
WITH chosen AS (SELECT * FROM internal.usable_cause_stratum(label))

SELECT
    chosen.stratum,
    decrements.* EXCLUDE (refusal)
FROM chosen
CROSS JOIN internal.life_table_by_cause('chosen') AS decrements
WHERE internal.unless_refused(refusal)
ORDER BY age, cause = internal.remainder(), cause;

COMMENT ON VIEW life_table_by_cause IS
'Life-table deaths by cause, with all causes at work, for every stratum that has causes.
Example: FROM life_table_by_cause WHERE age = 0';
COMMENT ON MACRO TABLE life_table_by_cause IS
'The multiple-decrement life table of one stratum.
Example: FROM life_table_by_cause(''EXAMPLE/2020/male'')';
COMMENT ON COLUMN life_table_by_cause.cause IS
'Cause of death; (remainder) for deaths from no listed cause.';
COMMENT ON COLUMN life_table_by_cause.share IS
'The cause''s share of the deaths at this age; NULL where it is not known.';
COMMENT ON COLUMN life_table_by_cause.mx IS 'Death rate from this cause, per person-year.';
COMMENT ON COLUMN life_table_by_cause.qx IS 'Probability of dying of this cause in the age group.';
COMMENT ON COLUMN life_table_by_cause.dx IS 'Deaths from this cause, of 100,000 at the first age.';
COMMENT ON COLUMN life_table_by_cause.lifetime_risk IS
'Probability, at this age, of dying of this cause sooner or later.';
