-- Adds to rows of internal.stratum the series of its causes as `parts`, the all-cause series as
-- `total` (NULL where the causes stand in for it), and the `cause_ages` on which they meet the life
-- table. Rates beside a life table from counts are turned into deaths.
CREATE MACRO internal.with_cause_series(strata_relation) AS TABLE
WITH preferred AS (
    SELECT
        *,
        list_transform(breakdowns, lambda one: if(one.cause = '', NULL, one.measure)) AS by_cause,
        list_filter(
            if(basis = 'counts', ['deaths', 'mx'], ['mx', 'deaths']),
            lambda one: basis IS NOT NULL AND list_contains(by_cause, one)
        )[1] AS cause_measure,
        cause_measure = 'mx' AND basis = 'counts' AS needs_exposure
    FROM query_table(strata_relation)
),

gathered AS (
    SELECT
        * EXCLUDE (by_cause),
        list_sort(list_filter(
            breakdowns, lambda one: one.measure = cause_measure AND one.cause <> ''
        )) AS parts,
        if(
            needs_exposure,
            { 'measure': 'deaths', 'cause': '', 'ages': count_ages, 'amounts': deaths },
            list_filter(breakdowns, lambda one: one.measure = cause_measure AND one.cause = '')[1]
        ) AS total
    FROM preferred
),

met AS (
    SELECT
        *,
        if(parts = [], NULL, internal.common_grid(
            [ages, coalesce(total.ages, ages)] || list_transform(parts, lambda part: part.ages)
        )) AS cause_ages,
        CASE
            -- Deaths can be summed over ages; rates cannot.
            WHEN
                cause_measure = 'mx' AND FALSE IN list_transform(parts, lambda part: if(
                    needs_exposure, list_has_all(total.ages, part.ages), part.ages = ages
                ))
                THEN (
                    ages[1], 'cause_rates_on_other_ages',
                    'has rates by cause on other age groups than its all-cause mortality. Load '
                    || 'them on the same groups, or load deaths by cause.'
                )
            WHEN NOT list_contains(cause_ages, ages[1]) THEN (ages[1], 'causes_start_late', format(
                'has a life table from age {}, but no causes from that age. Add the missing ages '
                || 'and load again with --replace.', ages[1]
            ))
        END::STRUCT(age INTEGER, kind VARCHAR, message VARCHAR) AS grid_fault
    FROM gathered
)

SELECT
    * EXCLUDE (parts, needs_exposure),
    list_transform(parts, lambda part: part.cause) AS listed_causes,
    if(grid_fault IS NULL, list_transform(parts, lambda part: internal.summed_to_grid(
        if(needs_exposure, list_transform(
            list_zip(part.amounts, internal.summed_to_grid(exposure, count_ages, part.ages)),
            lambda cell: cell[1] * cell[2]
        ), part.amounts), part.ages, cause_ages
    )), NULL) AS cause_amounts
FROM met;
