-- A pair with `regroup_to` set to the ages that the causes of both sides share, and with a
-- `refusal` where a side has no causes that meet its life table.
CREATE MACRO internal.cause_pair(pair_relation) AS TABLE
WITH both_strata AS (
    SELECT unnest([base_id, other_id]) AS stratum_id FROM query_table(pair_relation)
),

side_grids AS (
    SELECT
        stratum_id,
        sources.grid,
        if(
            sources.stratum IS NULL,
            internal.no_causes(strata.stratum),
            internal.cause_fault_message(strata.stratum, grid_fault, table_ages[1], NULL, NULL)
        ) AS refusal
    FROM both_strata
    INNER JOIN internal.stratum AS strata USING (stratum_id)
    LEFT JOIN internal.cause_sources('both_strata') AS sources USING (stratum_id)
),

given AS (
    SELECT
        *,
        (regroup_to::INTEGER[])[1] AS first_age
    FROM query_table(pair_relation)
),

met AS (
    SELECT
        internal.common_grid(list(grid)) AS cause_ages,
        min(refusal) AS side_refusal
    FROM side_grids
)

SELECT
    given.* EXCLUDE (first_age) REPLACE (cause_ages AS regroup_to),
    coalesce(side_refusal, if(first_age IS NULL OR first_age = cause_ages[1], NULL, format(
        'The life tables meet at age {}, where a group of causes does not start on both sides. '
        || 'Load the causes on age groups that share this boundary.', first_age
    ))) AS refusal
FROM given
CROSS JOIN met;

-- The same for a user's labels and options, or an error. `grid` has the groups to sum to.
CREATE MACRO internal.usable_cause_pair(base_name, other_name, wanted, lowest, highest) AS TABLE
WITH labelled AS (
    SELECT *
    FROM (
        SELECT
            wanted AS bounds,
            lowest::DOUBLE AS first_bound,
            highest::DOUBLE AS last_bound
    )
    CROSS JOIN internal.usable_pair(base_name, other_name)
),

within_bounds AS (
    SELECT
        *,
        'The causes'' grid of ' || base || ' with ' || other AS subject,
        if(
            refusal IS NULL,
            internal.ages_between(regroup_to, first_bound, last_bound, subject),
            error(refusal)
        ) AS cause_ages
    FROM internal.cause_pair('labelled')
),

with_groups AS (
    SELECT
        base,
        other,
        base_id,
        other_id,
        cause_ages AS regroup_to,
        internal.grid_between(cause_ages, bounds, last_bound, subject) AS grid
    FROM within_bounds
)

SELECT * FROM with_groups
WHERE len(grid) > 0;
