-- From internal.counted_pairs to one row per pair and age group: each side's death rate, share of
-- the exposure, and totals. In m1 and m2, a group that is empty on one side takes the other's rate,
-- so that all of its effect is one of composition.
CREATE MACRO internal.paired_shares(counted_relation) AS TABLE
WITH with_totals AS (
    SELECT
        *,
        list_sum(deaths1) AS all_deaths1,
        list_sum(deaths2) AS all_deaths2,
        list_sum(exposure1) AS all_exposure1,
        list_sum(exposure2) AS all_exposure2
    FROM query_table(counted_relation)
),

cells AS (
    SELECT
        * EXCLUDE (grid, deaths1, deaths2, exposure1, exposure2),
        unnest(grid) AS age,
        unnest(grid[2:]) - age AS n,
        unnest(deaths1) / nullif(unnest(exposure1), 0) AS mx_base,
        unnest(deaths2) / nullif(unnest(exposure2), 0) AS mx_other,
        unnest(exposure1) / all_exposure1 AS share_base,
        unnest(exposure2) / all_exposure2 AS share_other
    FROM with_totals
)

SELECT
    *,
    coalesce(mx_base, mx_other, 0) AS m1,
    coalesce(mx_other, mx_base, 0) AS m2
FROM cells;
