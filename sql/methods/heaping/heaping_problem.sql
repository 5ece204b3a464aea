-- Rows for data_problem: counts whose Whipple's index is 110 or more, and four standard errors
-- above 100. Without the second condition, chance alone would flag every small town.
CREATE VIEW internal.heaping_problem AS
WITH adults AS (
    SELECT
        stratum_id,
        measure,
        internal.single_ages(amounts, ages, 23, 62) AS singles
    FROM internal.counts_by_age
    WHERE len(ages) > 40
),

indexed AS (
    SELECT
        stratum_id,
        measure,
        internal.whipple(singles, 23) AS whipple,
        -- A fifth of the count falls on 0 and 5, binomially.
        500 * sqrt(0.2 * 0.8 / list_sum(singles)) AS se
    FROM adults
)

SELECT
    stratum,
    NULL::INTEGER AS age,
    'warning' AS severity,
    'age_heaping' AS kind,
    format(
        '{} has {} heaped on ages that end in 0 or 5: Whipple''s index is {:.0f} ({}). Graduate '
        || 'the rates, or regroup the ages with pool(..., age_groups := [...]).',
        stratum, measure, whipple, internal.whipple_grade(whipple)
    ) AS message
FROM indexed
INNER JOIN internal.stratum USING (stratum_id)
WHERE whipple >= greatest(110, 100 + 4 * se);
