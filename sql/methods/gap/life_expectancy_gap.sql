-- The gap in life expectancy of one pair with its sampling error, at each age that both sides
-- share. The sides count as independent. The relation has one row: base_id, other_id.
CREATE MACRO internal.life_expectancy_gap(pair_relation, z_value) AS TABLE
WITH base_side AS (SELECT base_id AS stratum_id FROM query_table(pair_relation)),

other_side AS (SELECT other_id AS stratum_id FROM query_table(pair_relation)),

overlap AS (
    SELECT
        one.area = two.area
        AND one.year <= two.year_to AND two.year <= one.year_to
        AND (one.sex = two.sex OR 'total' IN (one.sex, two.sex))
        AND coalesce(one.subgroup = two.subgroup, TRUE) AS share_people
    FROM query_table(pair_relation)
    INNER JOIN internal.stratum AS one ON base_id = one.stratum_id
    INNER JOIN internal.stratum AS two ON other_id = two.stratum_id
),

gaps AS (
    SELECT
        age,
        bases.ex AS base_ex,
        others.ex AS other_ex,
        others.ex - bases.ex AS gap,
        sqrt(bases.se * bases.se + others.se * others.se) AS se,
        nullif(concat_ws(
            '; ',
            'base: ' || bases.unreliable,
            'other: ' || others.unreliable,
            if(share_people, 'both sides count the same people', NULL)
        ), '') AS unreliable
    FROM internal.life_expectancy('base_side', z_value) AS bases
    INNER JOIN internal.life_expectancy('other_side', z_value) AS others USING (age)
    CROSS JOIN overlap
)

SELECT
    * EXCLUDE (unreliable),
    gap - z_value * se AS lower,
    gap + z_value * se AS upper,
    unreliable
FROM gaps;

CREATE VIEW life_expectancy_gap AS
SELECT * EXCLUDE (base_id, other_id, regroup_to)
FROM internal.comparison AS pairs
CROSS JOIN LATERAL (
    WITH pair AS (
        SELECT
            pairs.base_id,
            pairs.other_id
    )

    SELECT * FROM internal.life_expectancy_gap('pair', internal.z_score(0.95))
);

CREATE MACRO life_expectancy_gap(base, other, level := 0.95) AS TABLE
WITH confidence AS (SELECT internal.z_score(level) AS z),

pair AS (
    SELECT *
    FROM internal.usable_pair(base, other)
    CROSS JOIN confidence
    WHERE z > 0
)

SELECT
    pair.base,
    pair.other,
    gaps.*
FROM pair
CROSS JOIN internal.life_expectancy_gap('pair', (SELECT z FROM confidence)) AS gaps
ORDER BY age;

COMMENT ON VIEW life_expectancy_gap IS
'The gap in life expectancy of every pair at each shared age, with its 95% limits.
Example: FROM life_expectancy_gap WHERE kind = ''sex'' AND year = 2012 AND age = 0';
COMMENT ON MACRO TABLE life_expectancy_gap IS
'The gap other - base in life expectancy at each shared age, with limits at the confidence level.
Example: FROM life_expectancy_gap(''DNK/2011/male'', ''DNK/2012/male'', level := 0.9)';
COMMENT ON COLUMN life_expectancy_gap.base_ex IS 'Life expectancy of the base at this age.';
COMMENT ON COLUMN life_expectancy_gap.other_ex IS 'Life expectancy of the other at this age.';
COMMENT ON COLUMN life_expectancy_gap.gap IS 'other_ex - base_ex, in years.';
COMMENT ON COLUMN life_expectancy_gap.se IS
'Standard error of the gap; NULL unless both tables are built from counts.';
COMMENT ON COLUMN life_expectancy_gap.lower IS 'Lower 95% confidence limit of the gap.';
COMMENT ON COLUMN life_expectancy_gap.upper IS 'Upper 95% confidence limit of the gap.';
COMMENT ON COLUMN life_expectancy_gap.unreliable IS
'Why the gap should not be relied on or has no interval; NULL when nothing is wrong.';
