-- Every series of counts in which ages can heap. Deaths by cause are taken together.
CREATE VIEW internal.counts_by_age AS
WITH gathered AS (
    SELECT
        COLUMNS(internal.label_columns()),
        measure,
        coalesce(
            list({ 'ages': ages, 'amounts': amounts }) FILTER (WHERE cause = ''),
            list({ 'ages': ages, 'amounts': amounts })
        ) AS terms
    FROM internal.series
    WHERE measure IN ('deaths', 'exposure', 'population', 'population_jan1')
    GROUP BY ALL
)

SELECT
    * EXCLUDE (terms),
    internal.common_grid(list_transform(terms, lambda term: term.ages)) AS ages,
    internal.summed_series(terms, ages) AS amounts
FROM gathered;

-- Whipple's and Myers's indices, and the percentage `shares` of the final digits, for each of those
-- rows that has either. Without a range of its own, Whipple's covers the ages 23-62 and Myers's as
-- many of 10-89 as are single.
CREATE MACRO internal.heaping_indices(counts_relation, youngest_asked, oldest_asked) AS TABLE
WITH ranged AS (
    SELECT
        *,
        coalesce(youngest_asked, 23) AS whipple_from,
        coalesce(oldest_asked, 62) AS whipple_to,
        coalesce(youngest_asked, greatest(10, ages[1])) AS first_age,
        coalesce(oldest_asked, list_max(list_filter(
            ages, lambda bound, i: bound <= 89 AND ages[i + 1] - bound = 1
        ))) AS last_age
    FROM query_table(counts_relation)
),

sliced AS (
    SELECT
        *,
        if(
            whipple_to - whipple_from >= 4,
            internal.single_ages(amounts, ages, whipple_from, whipple_to),
            NULL
        ) AS whipple_singles,
        if(
            last_age - first_age >= 19,
            internal.single_ages(amounts, ages, first_age, last_age),
            NULL
        ) AS myers_singles
    FROM ranged
),

blended AS (
    SELECT
        *,
        internal.whipple(whipple_singles, whipple_from) AS whipple,
        internal.blended_sums(myers_singles, first_age) AS sums
    FROM sliced
    WHERE whipple_singles IS NOT NULL OR myers_singles IS NOT NULL
),

totalled AS (
    SELECT
        *,
        nullif(internal.strict_sum(sums), 0) AS total
    FROM blended
),

shared_out AS (
    SELECT
        *,
        if(total IS NULL, NULL, list_transform(sums, lambda part: 100 * part / total)) AS shares
    FROM totalled
)

SELECT
    COLUMNS(internal.label_columns()),
    measure,
    whipple,
    internal.whipple_grade(whipple) AS accuracy,
    list_sum(list_transform(shares, lambda share: abs(share - 10))) / 2 AS myers,
    if(total IS NULL, NULL, first_age) AS myers_first_age,
    if(total IS NULL, NULL, last_age) AS myers_last_age,
    shares
FROM shared_out
WHERE whipple IS NOT NULL OR total IS NOT NULL;

-- The same for one stratum, or an error. `needs_digits` asks for Myers's sums in particular.
CREATE MACRO internal.heaping_of(label, from_age, to_age, needs_digits) AS TABLE
WITH request AS (
    SELECT
        from_age::INTEGER AS youngest,
        to_age::INTEGER AS oldest
),

every_count AS (SELECT * FROM internal.counts_by_age),

own_counts AS (
    SELECT * FROM request CROSS JOIN internal.named('every_count', [internal.as_label(label)])
),

found AS (
    SELECT * FROM internal.heaping_indices('own_counts', youngest, oldest)
    WHERE shares IS NOT NULL OR NOT needs_digits
)

SELECT found.*
FROM internal.labelled([internal.as_label(label)]) AS asked
LEFT JOIN found ON TRUE
WHERE
    if(measure IS NULL, error(
        asked.stratum || ' has no deaths, exposure or population by single ages throughout the '
        || 'range. Load them, or choose from_age and to_age: Whipple''s index needs 5 ages and '
        || 'Myers''s 20.'
    ), TRUE)
-- There are only four measures. The limit keeps a caller's filter from getting below the guard.
ORDER BY measure
LIMIT 4;
