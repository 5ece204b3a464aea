-- From rows of internal.stratum to their life tables, one row per age, with its `position` in the
-- stratum's lists. A stratum without a life table has no rows.
CREATE MACRO internal.table_rows(strata_relation) AS TABLE
WITH by_age AS (
    SELECT
        * EXCLUDE (mx, qx, ax, lx, Tx),
        unnest(range(1, len(ages) + 1)) AS position,
        unnest(mx) AS mx,
        unnest(qx) AS qx,
        unnest(ax) AS ax,
        unnest(lx) AS lx,
        unnest(Tx) AS Tx
    FROM query_table(strata_relation)
)

SELECT
    *,
    ages[position] AS age,
    ages[position + 1] - age AS n,
    lx * qx AS dx,
    internal.person_years(lx, qx, ax, n) AS nLx,
    Tx / lx AS ex
FROM by_age;

-- The same with the deaths and exposure of each row; NULL where the table is not built from counts.
-- `table_doubt` says how far a coarse grid may have moved the row's ex.
CREATE MACRO internal.counted_rows(strata_relation) AS TABLE
WITH regrouped AS (
    SELECT
        * EXCLUDE (deaths, exposure),
        internal.table_counts(deaths, count_ages, ages, basis) AS table_deaths,
        internal.table_counts(exposure, count_ages, ages, basis) AS table_exposure
    FROM query_table(strata_relation)
)

SELECT
    *,
    table_deaths[position] AS deaths,
    table_exposure[position] AS exposure,
    if(grid_errors IS NULL, NULL, internal.coarse_reason_at(age, lx, grid_errors)) AS table_doubt
FROM internal.table_rows('regrouped');

-- Results by `area` and `schedule_id` under the columns of the label. A caller's filter on any of
-- those passes the windows that have both as keys.
CREATE MACRO internal.by_stratum(result_relation) AS TABLE
SELECT
    schedule_id.* REPLACE (area AS area), -- noqa: AL09
    * EXCLUDE (area, schedule_id)
FROM query_table(result_relation);
