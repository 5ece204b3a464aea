-- The gap in life expectancy by age and cause, in years. With Chiang's identities, an age's
-- contribution is -(L1/l1) (L2/l2) / n * l1 * (n - mean a + next e2) per unit of m2 - m1.
-- `forward` is the weight of that direction: 1 for Arriaga, and 1/2 for Andreev's mean of both.
CREATE MACRO internal.by_cause(side_relation, forward) AS TABLE
WITH directions AS (
    SELECT
        *,
        forward * l1 / 100000 AS weight1,
        (1 - forward) * l2 / 100000 AS weight2,
        if(n IS NULL, 0, weight1 * next_T2 / next_l2 + weight2 * next_T1 / next_l1) AS years_after
    FROM internal.paired_causes(side_relation)
)

SELECT
    *,
    (weight1 + weight2) * (nL2 / l2 - nL1 / l1) + (q1 - q2) * years_after AS contribution,
    -nL1 / l1 * nL2 / l2 * if(
        n IS NULL,
        weight1 + weight2,
        ((weight1 + weight2) * (n - (a1 + a2) / 2) + years_after) / n
    ) AS per_rate
FROM directions;

CREATE VIEW by_cause AS
WITH sides AS (
    SELECT * FROM internal.compared_side
    WHERE breakdowns <> []
),

age_effects AS (SELECT * FROM internal.by_cause('sides', 1))

SELECT
    * EXCLUDE (asked_grid, nL1, nL2, merged),
    internal.cause_names(merged) AS merged_causes
FROM internal.split_by_cause('age_effects');

CREATE MACRO by_cause(
    base, other, method := 'arriaga', age_groups := NULL, from_age := NULL, to_age := NULL
) AS TABLE
WITH sides AS (
    SELECT * FROM internal.asked_sides(base, other, age_groups, from_age, to_age)
    WHERE internal.is_one_of('method', method, ['arriaga', 'andreev'])
),

age_effects AS (SELECT * FROM internal.by_cause('sides', if(method = 'andreev', 0.5, 1)))

SELECT * FROM internal.summed_causes('age_effects');

COMMENT ON VIEW by_cause IS
'Arriaga''s decomposition by age and cause of death, for every pair with causes on both sides.
Example: SELECT cause, sum(contribution) FROM by_cause
WHERE kind = ''sex'' AND year = 2020 GROUP BY cause';
COMMENT ON MACRO TABLE by_cause IS
'The gap other - base by age and cause of death. method: arriaga or andreev, whose contributions
by age it adds up to. Other options as for arriaga.
Example: FROM by_cause(''EXAMPLE/2020/male'', ''EXAMPLE/2020/female'', age_groups := [0, 45, 65])';
COMMENT ON COLUMN by_cause.mx_base IS 'Death rate from this cause, in the base.';
COMMENT ON COLUMN by_cause.mx_other IS 'Death rate from this cause, in the other.';
COMMENT ON COLUMN by_cause.merged_causes IS
'Causes that this remainder includes because one side has no figure for them; else NULL.';
