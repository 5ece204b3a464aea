-- One row per stratum: deaths and exposure on their coarsest common grid (`count_ages` is NULL
-- where they cannot meet), the published schedule, and the basis of its life table.
CREATE MACRO internal.sources(strata_relation) AS TABLE
WITH every_term AS MATERIALIZED (SELECT * FROM internal.terms(strata_relation)),

grids AS (
    SELECT
        stratum_id,
        list(DISTINCT role) FILTER (WHERE ages IS NOT NULL) AS roles,
        list(stock_year) FILTER (WHERE ages IS NULL) AS absent_stocks,
        list(DISTINCT ages) FILTER (WHERE role IN ('deaths', 'exposure')) AS count_grids,
        min(ages[1]) FILTER (WHERE role IN ('deaths', 'exposure')) AS lowest_start,
        max(ages[1]) FILTER (WHERE role IN ('deaths', 'exposure')) AS highest_start,
        count(DISTINCT hash(ages)) FILTER (WHERE role = 'mx') > 1 AS rate_grids_differ
    FROM every_term
    GROUP BY stratum_id
),

planned AS MATERIALIZED (
    SELECT
        * EXCLUDE (count_grids),
        list_has_all(roles, ['deaths', 'exposure']) AND absent_stocks IS NULL AS has_counts,
        if(has_counts AND lowest_start = highest_start, internal.common_grid(count_grids), NULL)
            AS count_ages,
        len(count_grids) > 1 AS count_grids_differ,
        internal.basis(
            has_counts,
            list_contains(roles, 'mx'),
            list_contains(roles, 'qx'),
            list_contains(roles, 'lx')
        ) AS basis
    FROM grids
),

weighted AS (
    SELECT
        stratum_id,
        role,
        ages,
        internal.summed_to_grid(
            if(weight = 1, amounts, list_transform(amounts, lambda amount: amount * weight)),
            ages,
            if(role IN ('deaths', 'exposure'), count_ages, ages)
        ) AS amounts
    FROM every_term
    INNER JOIN planned USING (stratum_id)
    WHERE role IN (basis, 'ax') OR (role IN ('deaths', 'exposure') AND count_ages IS NOT NULL)
),

-- Sorted first, so that the order in which terms arrive cannot change the last digit.
summed AS (
    SELECT
        stratum_id,
        role,
        any_value(ages) AS ages,
        if(count(*) = 1, list(amounts)[1], list_reduce(
            list_sort(list(amounts)),
            lambda total, term: list_transform(list_zip(total, term), lambda two: two[1] + two[2])
        )) AS amounts
    FROM weighted
    GROUP BY stratum_id, role
)

SELECT
    strata.stratum_id,
    strata.sex,
    planned.* EXCLUDE (stratum_id),
    death_sums.amounts AS deaths,
    exposure_sums.amounts AS exposure,
    published_sums.ages AS published_ages,
    published_sums.amounts AS published,
    ax_given.ages AS ax_ages,
    ax_given.amounts AS ax
FROM query_table(strata_relation) AS strata
LEFT JOIN planned ON strata.stratum_id = planned.stratum_id
LEFT JOIN summed AS death_sums
    ON strata.stratum_id = death_sums.stratum_id AND death_sums.role = 'deaths'
LEFT JOIN summed AS exposure_sums
    ON strata.stratum_id = exposure_sums.stratum_id AND exposure_sums.role = 'exposure'
LEFT JOIN summed AS published_sums
    ON strata.stratum_id = published_sums.stratum_id AND planned.basis = published_sums.role
LEFT JOIN summed AS ax_given
    ON strata.stratum_id = ax_given.stratum_id AND ax_given.role = 'ax';
