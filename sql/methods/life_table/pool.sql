-- The deaths and exposure of some strata added up: one row per age group that all of them share.
-- The rows are a tidy table, for life_table_from or pydemo.load.
CREATE MACRO pool(labels, age_groups := NULL, area := NULL) AS TABLE
WITH request AS (
    SELECT
        age_groups AS bounds,
        area::VARCHAR AS pooled_area
),

named AS (
    SELECT
        *,
        0 AS whole_id
    FROM internal.labelled(if(len(labels::VARCHAR[]) > 0, [labels][1]::VARCHAR[], ['']))
),

counted AS (SELECT * FROM internal.counted_members('named')),

members AS (SELECT * EXCLUDE (ages) RENAME (area AS member_area, count_ages AS ages) FROM counted),

whole AS (
    SELECT
        if(count(DISTINCT coalesce(subgroup, '')) = 1, min(subgroup), NULL) AS subgroup,
        array_to_string(list_sort(list(DISTINCT member_area)), '+') AS joined_areas,
        min(year) AS year,
        max(year_to) AS year_to,
        if(count(DISTINCT sex) = 1, min(sex), 'total') AS sex,
        internal.common_grid(list(ages)) AS shared_ages,
        arg_max(stratum, ages[1]) AS starts_last,
        min(ages[1]) AS first_age,
        min(member_end) AS end_age,
        arg_min(stratum, member_end) AS ends_first,
        count(DISTINCT coalesce(member_end, 0)) > 1 AS ends_differ,
        list_unique(flatten(list(range(year, year_to + 1)))) AS year_count
    FROM members
),

checked AS (
    SELECT
        *,
        coalesce(pooled_area, joined_areas) AS pool_area,
        internal.stratum_label(internal.place_label(NULL, pool_area, subgroup), year, year_to, sex)
            AS pool_label,
        list_sort(list_distinct(
            list_append(internal.chosen_grid(shared_ages, bounds, pool_label), end_age)
        )) AS grid
    FROM whole
    CROSS JOIN request
    CROSS JOIN internal.overlap('counted')
    WHERE CASE
        WHEN both_labels IS NOT NULL
            THEN error(both_labels || ' count the same people. Pool only one of them.')
        WHEN shared_ages[1] IS DISTINCT FROM first_age
            THEN
                error(format(
                    '{} lacks age {}, where others start. Pool strata with the same first age.',
                    starts_last, first_age
                ))
        WHEN ends_differ
            THEN error(format(
                '{} ends at age {}, where others go on. Pool strata with the same last age.',
                ends_first, end_age
            ))
        ELSE TRUE
    END
),

cells AS (
    SELECT
        pool_label,
        pool_area,
        checked.subgroup,
        checked.year,
        checked.year_to,
        checked.sex,
        year_count,
        end_age,
        unnest(grid) AS age,
        unnest(grid[2:]) - age AS n,
        unnest(internal.summed_to_grid(deaths, ages, grid)) AS group_deaths,
        unnest(internal.summed_to_grid(exposure, ages, grid)) AS group_exposure
    FROM checked
    LEFT JOIN members ON TRUE
)

SELECT
    pool_label AS stratum,
    pool_area AS area,
    subgroup,
    year,
    year_to,
    sex,
    age,
    age + n - 1 AS age_to,
    n,
    sum(group_deaths) AS deaths,
    sum(group_exposure) AS exposure,
    -- The label's period may have gaps, so nobody else can work this out.
    sum(group_exposure / year_count) AS population
FROM cells
WHERE age IS DISTINCT FROM end_age
GROUP BY ALL
ORDER BY age;

COMMENT ON MACRO TABLE pool IS
'Deaths and exposure added up over a list of strata: years, sexes or areas. age_groups regroups the
ages, by lower bounds; area names the result. population is the mean over the years
that were pooled. The rows suit life_table_from and pydemo.load.
Example: FROM pool([''DNK/2012/male'', ''DNK/2012/female''], age_groups := [0, 1, 15, 65])';
