-- The age up to which a grid can be summed to five-year groups.
CREATE MACRO internal.five_year_limit(age_list) AS
CASE
    WHEN len(age_list) = age_list[-1] - age_list[1] + 1 THEN age_list[-1] // 5 * 5
    ELSE list_filter(
        range(age_list[1] // 5 * 5 + 5, age_list[-1] + 6, 5),
        lambda bound: NOT list_contains(age_list, bound)
    )[1] - 5
END;

-- The stored series that meet each row of internal.cohort_needs: its `pieces`, the `absent_years`
-- that no series covers, and a remedy for each of the `faults` in those that do.
CREATE MACRO internal.cohort_sources(request_relation) AS TABLE
WITH needs AS (
    SELECT
        *,
        if(reads_total, 'total', step_sex) AS source_sex
    FROM internal.cohort_needs(request_relation)
),

found AS (
    SELECT
        needs.*,
        stratum,
        year,
        year_to,
        cause,
        ages[1] AS youngest,
        ages[-1] AS oldest,
        internal.five_year_limit(ages) AS top_age,
        if(
            list_count(amounts) < len(amounts),
            list_filter(ages, lambda an_age, i: amounts[i] IS NULL),
            NULL
        ) AS holes,
        list_sum(amounts) = 0 AS is_empty,
        role = 'date' AND internal.has_rough_open_group(amounts, ages) AS is_rough,
        -- A true open group holds more than the single age before it.
        ages[-1] - ages[-2] = 1 AND amounts[-1] <= amounts[-2] AS tapers
    FROM needs
    LEFT JOIN internal.series
        ON
            run.place = place AND source_sex = sex AND first_year <= year AND last_year >= year_to
            AND needed_measure = measure
),

-- The loader takes any last row as open, so lost rows at the end show only against other series.
compared AS (
    SELECT
        *,
        min(cause) OVER in_period = '' AS has_all_causes,
        run.has_births AND run.asked_open_age IS NULL AND oldest < 100 AND (
            oldest < max(oldest) OVER (PARTITION BY needed_measure, year, year_to)
            OR (tapers AND oldest < max(oldest) OVER (PARTITION BY needed_measure))
        ) AS stops_short
    FROM found
    WINDOW in_period AS (PARTITION BY needed_measure, stratum)
),

judged AS (
    SELECT
        *,
        needed_measure || ' of ' || stratum || CASE
            WHEN holes IS NOT NULL
                THEN format(
                    ' at {}age {} (0 if there are none)',
                    if(needed_measure = 'births', 'mother''s ', ''), internal.number_runs(holes)
                )
            WHEN needed_measure = 'births' THEN NULL
            WHEN youngest > run.first_age
                THEN format(
                    ' at age {} (0 if there are none)',
                    internal.number_runs(range(run.first_age, youngest))
                )
            WHEN role = 'date' AND is_empty THEN ' with somebody in it'
            WHEN top_age < greatest(run.asked_open_age, if(run.has_births, 50, 0))
                THEN format(
                    ' in groups of at most five years up to age {}',
                    greatest(run.asked_open_age, if(run.has_births, 50, 0))
                )
            WHEN run.asked_open_age IS NOT NULL THEN NULL
            WHEN top_age < least(oldest - 4, 75) OR top_age < run.first_age // 5 * 5 + 10
                THEN format(' in groups of at most five years from age {} on', top_age)
            WHEN stops_short THEN format(
                ' above age {0} (or, if it does end in {0}+, give open_age := {1})', oldest, top_age
            )
        END AS fault
    FROM compared
),

gathered AS (
    SELECT
        any_value(run) AS run,
        tier,
        step_sex,
        step_year,
        role,
        needed_measure,
        source_sex,
        range(min(first_year), min(last_year) + 1) AS needed_years,
        coalesce(list({
            'stratum': stratum,
            'measure': needed_measure,
            'cause': cause,
            'years': range(year, year_to + 1),
            'sex': step_sex,
            'step_year': step_year,
            'role': role,
            'tier': tier,
            'top_age': if(needed_measure = 'births', NULL, top_age),
            'is_rough': is_rough,
            'fault': fault
        }) FILTER (WHERE cause = '' OR NOT has_all_causes), []) AS candidates,
        flatten(list(DISTINCT range(year, year_to + 1)) FILTER (WHERE cause IS NOT NULL))
            AS covered_years,
        count(DISTINCT year) FILTER (WHERE cause IS NOT NULL AND year = year_to) AS single_years,
        bool_or(cause IS NOT NULL AND year_to - year = 4) AS has_whole_step
    FROM judged
    GROUP BY tier, step_sex, step_year, role, needed_measure, source_sex
),

-- Periods that overlap would count events twice: single years win, then the step as a whole.
chosen AS (
    SELECT
        *,
        CASE
            WHEN list_unique(covered_years) = len(covered_years) THEN candidates
            ELSE list_filter(
                candidates,
                lambda piece: len(piece.years) = if(has_whole_step AND single_years < 5, 5, 1)
            )
        END AS pieces
    FROM gathered
),

listed AS (
    SELECT
        * EXCLUDE (candidates, covered_years, single_years, has_whole_step),
        flatten(list_transform(pieces, lambda piece: piece.years)) AS found_years,
        list_distinct(list_transform(pieces, lambda piece: piece.fault)) AS faults
    FROM chosen
)

SELECT
    * EXCLUDE (needed_years, found_years),
    list_filter(needed_years, lambda one: NOT list_contains(found_years, one)) AS absent_years
FROM listed;
