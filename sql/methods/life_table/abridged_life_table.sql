-- A stratum's life table on wider age groups. Survivors and life expectancy stay exactly as they
-- are, so it also serves strata that have rates but no counts to regroup.
CREATE MACRO abridged_life_table(label, age_groups) AS TABLE
WITH grouping_wanted AS (SELECT age_groups AS bounds),

complete AS (
    SELECT
        *,
        internal.chosen_grid(list_sort(list(age) OVER (PARTITION BY stratum)), bounds, stratum)
            AS grid
    FROM life_table(label)
    CROSS JOIN grouping_wanted
),

placed AS (
    SELECT
        *,
        internal.group_of(age, grid) AS first_age
    FROM complete
),

regrouped AS (
    SELECT
        COLUMNS(internal.label_columns()),
        first_age,
        internal.summed_width(n) AS n,
        sum(dx) / sum(nLx) AS mx,
        sum(dx) / max(lx) AS qx,
        sum((age - first_age + ax) * dx) / nullif(sum(dx), 0) AS ax,
        max(lx) AS lx,
        sum(dx) AS dx,
        sum(nLx) AS nLx,
        max(Tx) AS Tx,
        arg_min(ex, age) AS ex
    FROM placed
    GROUP BY ALL
)

SELECT * REPLACE (if(n IS NULL, 1, qx) AS qx, coalesce(ax, n / 2) AS ax)
FROM (SELECT * RENAME (first_age AS age) FROM regrouped)
ORDER BY age;

COMMENT ON MACRO TABLE abridged_life_table IS
'A life table on wider age groups, given by their lower bounds. Life expectancy does not change.
Example: FROM abridged_life_table(''DNK/2012/male'', [0, 1, 15, 45, 65, 85])';
