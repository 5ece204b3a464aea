-- The counts of one stratum that can be split, one row per measure, or an error. Deaths and
-- exposure each come on their own finest groups, up to the open age that they share.
CREATE MACRO internal.counts_to_split(label) AS TABLE
WITH asked AS (
    SELECT
        asked_for,
        stratum_id,
        year_to - year + 1 AS years
    FROM (SELECT label::VARCHAR AS asked_for)
    LEFT JOIN internal.stratum ON asked_for = stratum
),

candidates AS (
    SELECT
        measure,
        1 AS preference,
        ages,
        amounts
    FROM asked
    INNER JOIN internal.series USING (stratum_id)
    WHERE cause = '' AND measure IN ('deaths', 'exposure', 'population', 'population_jan1')
    UNION ALL
    SELECT
        'exposure' AS measure,
        2 AS preference,
        ages,
        list_transform(amounts, lambda people: people * years) AS amounts
    FROM asked
    INNER JOIN internal.series USING (stratum_id)
    WHERE measure = 'population'
    UNION ALL
    SELECT
        unnest(['deaths', 'exposure']) AS measure,
        3 AS preference,
        ages,
        unnest([deaths, exposure]) AS amounts
    FROM asked
    INNER JOIN internal.counts USING (stratum_id)
),

preferred AS (
    SELECT * FROM candidates
    QUALIFY row_number() OVER (PARTITION BY measure ORDER BY preference) = 1
),

cut AS (
    SELECT
        asked_for AS stratum,
        stratum_id,
        -- A NULL would let a caller's filter on the measure drop the row before the guard.
        coalesce(preferred.measure, 'none') AS measure,
        counted.ages IS NOT NULL AS has_counts,
        if(
            has_counts AND preferred.measure IN ('deaths', 'exposure'),
            list_filter(preferred.ages, lambda bound: bound <= counted.ages[-1]),
            preferred.ages
        ) AS grid,
        internal.summed_to_grid(amounts, preferred.ages, grid) AS totals
    FROM asked
    LEFT JOIN internal.counts AS counted USING (stratum_id)
    LEFT JOIN preferred ON TRUE
)

SELECT * EXCLUDE (stratum_id)
FROM cut
WHERE CASE
    WHEN stratum_id IS NULL THEN error(internal.no_such_stratum(stratum))
    WHEN measure = 'none'
        THEN
            error(
                stratum || ' has no counts to split. Load deaths, exposure or population for it; '
                || 'graduate smooths a table of rates.'
            )
    WHEN list_count(totals) < len(totals)
        THEN error(format(
            '{} has no value for {} at age {}. Add it and load again with --replace.',
            stratum, measure, grid[list_position(totals, NULL)]
        ))
    ELSE TRUE
END;
