-- The gap in life expectancy with its sampling error: one row per pair and age that both sides
-- share. The sides count as independent.
CREATE MACRO internal.life_expectancy_gap(side_relation, z_value) AS TABLE
WITH apart AS (
    SELECT
        COLUMNS(internal.pair_columns()),
        z_value AS pair_z,
        area1 = area2 AND year1 <= year_to2 AND year2 <= year_to1
        AND (sex1 = sex2 OR 'total' IN (sex1, sex2))
        AND coalesce(subgroup1 = subgroup2, TRUE) AS share_people,
        unnest([TRUE, FALSE]) AS is_base,
        { 'is_base': is_base, 'base': base, 'other': other, 'kind': kind, 'year': year }
            AS schedule_id,
        unnest([basis1, basis2]) AS basis,
        unnest([ages1, ages2]) AS ages,
        unnest([count_ages1, count_ages2]) AS count_ages,
        unnest([deaths1, deaths2]) AS deaths,
        unnest([exposure1, exposure2]) AS exposure,
        unnest([mx1, mx2]) AS mx,
        unnest([qx1, qx2]) AS qx,
        unnest([ax1, ax2]) AS ax,
        unnest([lx1, lx2]) AS lx,
        unnest([Tx1, Tx2]) AS Tx,
        unnest([grid_errors1, grid_errors2]) AS grid_errors,
        request1.to_age AS end_age
    FROM internal.table_pairs(side_relation)
),

counted AS (SELECT * FROM internal.counted_rows_to('apart', end_age)),

-- Read back from the windows' key, these columns let a filter through.
estimates AS (
    SELECT
        * REPLACE (
            schedule_id.base AS base, schedule_id.other AS other,
            schedule_id.kind AS kind, schedule_id.year AS year
        )
    FROM internal.with_errors('counted', pair_z)
),

gaps AS (
    SELECT
        COLUMNS(internal.pair_columns()),
        age,
        max(ex) FILTER (WHERE is_base) AS base_ex,
        max(ex) FILTER (WHERE NOT is_base) AS other_ex,
        other_ex - base_ex AS gap,
        if(count(se) = 2, sqrt(sum(se * se)), NULL) AS se,
        max(pair_z) AS pair_z,
        nullif(concat_ws(
            '; ',
            'base: ' || max(unreliable) FILTER (WHERE is_base),
            'other: ' || max(unreliable) FILTER (WHERE NOT is_base),
            if(bool_or(share_people), 'both sides count the same people', NULL)
        ), '') AS unreliable
    FROM estimates
    GROUP BY ALL
    HAVING count(*) = 2
)

SELECT
    * EXCLUDE (pair_z, unreliable),
    gap - pair_z * se AS lower,
    gap + pair_z * se AS upper,
    unreliable
FROM gaps;

CREATE VIEW life_expectancy_gap AS
WITH sides AS (SELECT * FROM internal.compared_side)

SELECT * EXCLUDE (asked_grid) FROM internal.life_expectancy_gap('sides', internal.z_score(0.95));

CREATE MACRO life_expectancy_gap(base, other, level := 0.95, to_age := NULL) AS TABLE
WITH sides AS (
    SELECT *
    FROM internal.asked_sides(base, other, NULL, NULL, to_age)
    CROSS JOIN (SELECT internal.z_score(level) AS z)
    WHERE z > 0
),

gaps AS (SELECT * FROM internal.life_expectancy_gap('sides', z1))

SELECT * FROM internal.of_pair('gaps')
ORDER BY age;

COMMENT ON VIEW life_expectancy_gap IS
'The gap in life expectancy of every pair at each shared age, with its 95% limits.
Example: FROM life_expectancy_gap WHERE kind = ''sex'' AND year = 2012 AND age = 0';
COMMENT ON MACRO TABLE life_expectancy_gap IS
'The gap other - base in life expectancy at each shared age, with limits at the confidence level.
With to_age, only the years before that exact age count.
Example: FROM life_expectancy_gap(''DNK/2011/male'', ''DNK/2012/male'', level := 0.9)';
COMMENT ON COLUMN life_expectancy_gap.base_ex IS 'Life expectancy of the base at this age.';
COMMENT ON COLUMN life_expectancy_gap.other_ex IS 'Life expectancy of the other at this age.';
COMMENT ON COLUMN life_expectancy_gap.gap IS 'other_ex - base_ex, in years.';
COMMENT ON COLUMN life_expectancy_gap.se IS
'Standard error of the gap; NULL unless both tables are built from counts.';
COMMENT ON COLUMN life_expectancy_gap.lower IS 'Lower 95% confidence limit of the gap.';
COMMENT ON COLUMN life_expectancy_gap.upper IS 'Upper 95% confidence limit of the gap.';
