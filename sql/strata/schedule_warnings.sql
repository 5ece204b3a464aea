-- What a life table owes to a repair or an assumption, from the rows of
-- internal.stratum_schedules. A message follows the label.
CREATE MACRO internal.schedule_warnings(schedule_relation) AS TABLE
SELECT
    schedule_id AS stratum_id,
    ages[-1] AS age,
    'open_group_widened' AS kind,
    format(
        'has no {} at its highest ages, so the open group was widened from {}+ to {}+. Pool years '
        || 'or areas to keep those ages apart.',
        if(basis = 'counts', 'deaths or no exposure', 'survivors'), source_open_age, ages[-1]
    ) AS message
FROM query_table(schedule_relation)
WHERE ages[-1] < source_open_age
UNION ALL
SELECT
    schedule_id AS stratum_id,
    ages[-1] AS age,
    'open_group_extrapolated' AS kind,
    format(
        'has no death rate for age {}+, so life expectancy there is extrapolated. Give it as ax '
        || 'to use your own.', ages[-1]
    ) AS message
FROM query_table(schedule_relation)
WHERE basis IN ('qx', 'lx') AND given_ax[-1] IS NULL
UNION ALL
SELECT
    schedule_id AS stratum_id,
    NULL AS age,
    'ax_unused' AS kind,
    'has ax on other age groups than its life table; it is used only where they match. Load it '
    || 'on the same groups.' AS message
FROM query_table(schedule_relation)
WHERE ax_grid_differs
UNION ALL
SELECT
    schedule_id AS stratum_id,
    NULL AS age,
    'ax_as_fraction' AS kind,
    'has no ax above 1 in groups several years wide. If ax is a fraction of the group, multiply '
    || 'it by the width and load again with --replace: ax is in years.' AS message
FROM query_table(schedule_relation)
WHERE list_max(given_ax[3:-2]) <= 1 AND ages[-1] - ages[1] > 3 * len(ages);

-- Bare lower bounds cannot show that first or last rows are lost, but the other sex can.
CREATE MACRO internal.odd_grid_warnings(schedule_relation) AS TABLE
WITH sexes AS (
    SELECT
        stratum_id,
        place,
        year,
        year_to,
        strata.sex,
        ages AS bounds,
        ages[-1] < source_open_age AS was_widened
    FROM query_table(schedule_relation)
    INNER JOIN internal.stratum AS strata ON schedule_id = stratum_id
),

lacking AS (
    SELECT
        fewer.stratum_id,
        list_min(list_filter(more.bounds, lambda bound: NOT list_contains(fewer.bounds, bound)))
            AS age
    FROM sexes AS fewer
    INNER JOIN sexes AS more USING (place, year, year_to)
    WHERE CASE
        WHEN fewer.was_widened OR len(more.bounds) <= len(fewer.bounds) THEN FALSE
        WHEN len(more.bounds) = len(fewer.bounds) + 1 AND NOT more.was_widened THEN TRUE
        ELSE fewer.bounds IN (more.bounds[1:len(fewer.bounds)], more.bounds[-len(fewer.bounds):])
    END
)

SELECT DISTINCT
    stratum_id,
    age,
    'age_only_in_other_sex' AS kind,
    format(
        'has no group that starts at age {}, though the other sex has. If rows are lost, add '
        || 'them and load again with --replace.', age
    ) AS message
FROM lacking;
