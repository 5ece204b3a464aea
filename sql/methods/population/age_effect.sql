-- What each age adds to the gap in mean age between two structures, in years: (C - X0) * change of
-- share. One row per row of the relation and age group that its two sides share; the relation has
-- `base_ages`, `base_amounts`, `other_ages`, `other_amounts` and `asked_mean_age`.
CREATE MACRO internal.age_effect(pair_relation) AS TABLE
WITH met AS (
    SELECT
        *,
        internal.common_grid([base_ages, other_ages]) AS grid,
        internal.summed_to_grid(base_amounts, base_ages, grid) AS base_counts,
        internal.summed_to_grid(other_amounts, other_ages, grid) AS other_counts
    FROM query_table(pair_relation)
),

-- One mean age for the open group, that of both sides together.
centred AS (
    SELECT
        *,
        coalesce(
            asked_mean_age,
            (
                internal.years_of_age(base_amounts, base_ages, grid[-1])
                + internal.years_of_age(other_amounts, other_ages, grid[-1])
            ) / nullif(base_counts[-1] + other_counts[-1], 0),
            internal.midpoint(grid[-1], NULL)
        ) AS open_midpoint,
        list_transform(grid, lambda bound, i: if(
            i = len(grid), open_midpoint, internal.midpoint(bound, grid[i + 1] - bound)
        )) AS midpoints,
        list_sum(base_counts) AS base_total,
        list_sum(other_counts) AS other_total,
        asked_mean_age IS NULL AND (
            internal.has_rough_open_group(base_amounts, base_ages)
            OR internal.has_rough_open_group(other_amounts, other_ages)
        ) AS is_rough
    FROM met
),

averaged AS (
    SELECT
        * EXCLUDE (base_ages, base_amounts, other_ages, other_amounts, open_midpoint),
        list_sum(list_transform(list_zip(midpoints, base_counts), lambda two: two[1] * two[2]))
        / base_total AS base_mean_age
    FROM centred
),

cells AS (
    SELECT
        * EXCLUDE (base_counts, other_counts, midpoints, base_total, other_total),
        unnest(grid) AS age,
        unnest(grid[2:]) - age AS n,
        unnest(midpoints) AS midpoint,
        unnest(base_counts) / base_total AS share_base,
        unnest(other_counts) / other_total AS share_other
    FROM averaged
)

SELECT
    * EXCLUDE (midpoint, base_mean_age, asked_mean_age, is_rough),
    internal.share_effect(midpoint, base_mean_age, share_other - share_base) AS effect,
    if(is_rough, internal.rough_open_group(), NULL) AS unreliable
FROM cells;

-- Why two usable structures cannot be compared, or NULL.
CREATE MACRO internal.unlike_structures(base_label, base_grid, other_label, other_grid) AS
CASE
    WHEN base_grid[1] <> other_grid[1]
        THEN format(
            '{} starts at age {} and {} at {}. Load both from the same age, with 0 for none.',
            base_label, base_grid[1], other_label, other_grid[1]
        )
    WHEN NOT list_has_any(base_grid[2:], other_grid)
        THEN format(
            '{} and {} share no age groups. Load them on groups with common bounds.',
            base_label, other_label
        )
END;

CREATE VIEW age_effect AS
WITH structures AS (
    SELECT * FROM internal.structure
    WHERE refusal IS NULL
),

candidates AS (
    SELECT
        stratum AS base,
        unnest([
            if(sex = 'male', internal.stratum_label(place, year, year_to, 'female'), NULL),
            lead(stratum) OVER (PARTITION BY place, sex, measure, year_to - year ORDER BY year)
        ]) AS other,
        unnest(['sex', 'time']) AS kind
    FROM structures
    UNION ALL
    SELECT
        base,
        other,
        'saved' AS kind
    FROM saved_comparison
),

pairs AS (
    SELECT
        candidates.*,
        bases.place,
        bases.dataset,
        bases.area,
        bases.subgroup,
        bases.year,
        bases.year_to,
        bases.sex,
        others.area AS other_area,
        others.year AS other_year,
        others.sex AS other_sex,
        bases.ages AS base_ages,
        bases.amounts AS base_amounts,
        others.ages AS other_ages,
        others.amounts AS other_amounts,
        NULL::DOUBLE AS asked_mean_age
    FROM candidates
    INNER JOIN structures AS bases ON base = bases.stratum
    INNER JOIN structures AS others ON other = others.stratum
    WHERE internal.unlike_structures(base, bases.ages, other, others.ages) IS NULL
)

SELECT * EXCLUDE (grid) FROM internal.age_effect('pairs');

CREATE MACRO age_effect(base, other, age_groups := NULL, open_mean_age := NULL) AS TABLE
WITH request AS (
    SELECT
        base::VARCHAR AS asked_base,
        other::VARCHAR AS asked_other,
        age_groups::DOUBLE[] AS bounds,
        open_mean_age::DOUBLE AS asked_mean_age
),

pair AS (
    SELECT
        request.*,
        bases.ages AS base_ages,
        bases.amounts AS base_amounts,
        others.ages AS other_ages,
        others.amounts AS other_amounts,
        list_max(list_intersect(base_ages, other_ages)) AS open_age,
        coalesce(
            internal.unlike_structures(asked_base, base_ages, asked_other, other_ages),
            if(
                asked_mean_age NOT BETWEEN open_age AND 130,
                internal.bad_open_mean_age(asked_mean_age, 'the pair', open_age),
                NULL
            )
        ) AS refusal
    FROM internal.usable_structure(base) AS bases
    CROSS JOIN internal.usable_structure(other) AS others
    CROSS JOIN request
    WHERE if(refusal IS NULL, TRUE, error(refusal))
),

placed AS (
    SELECT
        *,
        internal.group_of(
            age, internal.chosen_grid(grid, bounds, asked_base || ' with ' || asked_other)
        ) AS first_age
    FROM internal.age_effect('pair')
)

SELECT
    asked_base AS base,
    asked_other AS other,
    first_age AS age,
    if(count(n) = count(*), sum(n)::INTEGER, NULL) AS n,
    sum(share_base) AS share_base,
    sum(share_other) AS share_other,
    sum(effect) AS effect,
    any_value(unreliable) AS unreliable
FROM placed
GROUP BY asked_base, asked_other, first_age
ORDER BY first_age;

COMMENT ON VIEW age_effect IS
'The gap in mean age by age group: male to female, each population to the next in time, and the
rows of saved_comparison.
Example: FROM age_effect WHERE kind = ''time'' AND year = 2012 AND sex = ''total''';
COMMENT ON MACRO TABLE age_effect IS
'The gap in mean age between any two populations, other - base, by the age groups that they share.
age_groups: lower bounds of groups to sum over. open_mean_age: the mean age of the open group.
Example: FROM age_effect(''DNK/1971/total'', ''DNK/2013/total'', age_groups := [0, 15, 65])';
COMMENT ON COLUMN age_effect.share_base IS 'Share of the age group in the base, 0-1.';
COMMENT ON COLUMN age_effect.share_other IS 'Share of the age group in the other, 0-1.';
COMMENT ON COLUMN age_effect.effect IS
'Years of the gap in mean age: (midpoint - the base''s mean age) * change of share.';
COMMENT ON COLUMN age_effect.unreliable IS 'Why the effect is rough; else NULL.';
