-- One row per stratum that has a life table and causes of death: the causes' series as `parts`,
-- the all-cause series as `total` (NULL where the causes stand in for it), and the `grid` on which
-- they meet the life table. Rates beside a life table from counts are turned into deaths.
CREATE MACRO internal.cause_sources(strata_relation) AS TABLE
WITH gathered AS (
    SELECT
        stratum_id,
        list({ 'cause': cause, 'ages': ages, 'amounts': amounts }) FILTER (WHERE cause <> '')
            AS given_parts,
        any_value({ 'ages': ages, 'amounts': amounts }) FILTER (WHERE cause = '') AS given_total,
        measure
    FROM internal.series
    WHERE
        measure IN ('deaths', 'mx')
        AND stratum_id IN (SELECT stratum_id FROM query_table(strata_relation))
    GROUP BY stratum_id, measure
    HAVING max(cause) <> ''
),

preferred AS (
    SELECT
        gathered.*,
        stratum,
        basis,
        status.ages AS table_ages,
        measure = 'mx' AND basis = 'counts' AS needs_exposure
    FROM gathered
    INNER JOIN internal.status AS status USING (stratum_id)
    WHERE status.ages IS NOT NULL
    QUALIFY row_number() OVER (
        PARTITION BY stratum_id ORDER BY (measure = 'deaths') = (basis = 'counts') DESC
    ) = 1
),

with_total AS (
    SELECT
        preferred.*,
        counts.exposure,
        if(needs_exposure, { 'ages': counts.ages, 'amounts': counts.deaths }, given_total) AS total,
        list_transform(given_parts, lambda part: part.ages) AS part_grids
    FROM preferred
    LEFT JOIN internal.counts AS counts USING (stratum_id)
)

SELECT
    stratum_id,
    stratum,
    measure,
    basis,
    table_ages,
    total,
    internal.common_grid([table_ages, coalesce(total.ages, table_ages)] || part_grids) AS grid,
    -- Deaths can be summed over ages; rates cannot.
    measure = 'deaths' OR list_bool_and(list_transform(part_grids, lambda bounds: if(
        needs_exposure, list_has_all(total.ages, bounds), bounds = table_ages
    ))) AS grids_meet,
    CASE
        WHEN NOT grids_meet THEN 'cause_rates_on_other_ages'
        WHEN NOT list_contains(grid, table_ages[1]) THEN 'causes_start_late'
    END AS grid_fault,
    CASE
        WHEN needs_exposure AND grids_meet
            THEN list_transform(given_parts, lambda part: {
                'cause': part.cause,
                'ages': part.ages,
                'amounts': list_transform(
                    list_zip(
                        part.amounts, internal.summed_to_grid(exposure, total.ages, part.ages)
                    ),
                    lambda cell: cell[1] * cell[2]
                )
            })
        ELSE given_parts
    END AS parts
FROM with_total;
