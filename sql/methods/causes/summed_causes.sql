-- The rows of internal.split_by_cause summed to a user's age groups, or an error. Rates are
-- weighted by person-years. A cause that is unknown at some ages of a group has no rate there.
CREATE MACRO internal.summed_causes(pair_relation, effect_relation) AS TABLE
WITH grouped_ages AS (
    SELECT
        base,
        other,
        grid,
        unnest(regroup_to) AS age,
        unnest(if(grid = regroup_to, grid, list_transform(
            regroup_to, lambda cause_age: internal.group_of(cause_age, grid)
        ))) AS first_age
    FROM query_table(pair_relation)
),

with_widths AS (
    SELECT
        * EXCLUDE (grid),
        grid[list_position(grid, first_age) + 1] - first_age AS width,
        count(*) OVER (PARTITION BY first_age) AS ages_in_group
    FROM grouped_ages
),

by_group AS (
    SELECT
        base,
        other,
        first_age AS age,
        width AS n,
        cause,
        if(count(*) = ages_in_group, sum(mx_base * nL1) / sum(nL1), NULL) AS mx_base,
        if(count(*) = ages_in_group, sum(mx_other * nL2) / sum(nL2), NULL) AS mx_other,
        sum(contribution) AS contribution,
        internal.cause_names(flatten(list(merged) FILTER (WHERE merged IS NOT NULL)))
            AS merged_causes
    FROM with_widths
    INNER JOIN query_table(effect_relation) USING (age)
    WHERE internal.unless_refused(refusal)
    GROUP BY base, other, first_age, width, ages_in_group, cause
)

SELECT * FROM by_group
ORDER BY age, cause = internal.remainder(), cause;
