-- Which series a request uses, and what is lacking.
--
-- Data come in tiers: 0, the populations at the request's dates; 1, its own steps; 2, the steps of
-- the preceding period. A request's `depth` is the last tier that is complete.

-- The age up to which a grid can be summed to five-year groups.
CREATE MACRO internal.five_year_limit(age_list) AS
CASE
    WHEN len(age_list) = age_list[-1] - age_list[1] + 1 THEN age_list[-1] // 5 * 5
    ELSE list_filter(
        range(age_list[1] // 5 * 5 + 5, age_list[-1] + 6, 5),
        lambda bound: NOT list_contains(age_list, bound)
    )[1] - 5
END;

-- What a request has to read: one row per sex, step and `role`.
CREATE MACRO internal.cohort_needs(request_relation, series_relation) AS TABLE
WITH dated AS (
    SELECT
        *,
        if(extent IN ('flows', 'rates'), [from_year], [from_year, to_year]) AS dates,
        if(extent = 'ages', [], step_years) AS own_steps,
        if(extent IN ('flows', 'rates', 'ages'), [], range(2 * from_year - to_year, from_year, 5))
            AS held_steps,
        list_min(dates || own_steps || held_steps) AS since,
        greatest(dates[-1], list_max(own_steps) + 5) AS until
    FROM internal.apart(request_relation)
),

surveyed AS (
    SELECT
        dated.*,
        list_distinct(list(if(measure = 'population_jan1' AND year IN dates, sex, NULL)))
            AS loaded_sexes,
        coalesce(min(ages[1]) FILTER (WHERE measure = 'population_jan1'), 0) AS youngest_loaded,
        bool_or(measure = 'births') IS TRUE AS births_loaded,
        bool_or(measure = 'deaths') IS TRUE AS deaths_loaded,
        bool_or(measure = 'population_jan1' AND year IN held_steps) IS TRUE AS preceding_loaded
    FROM dated
    LEFT JOIN internal.apart(series_relation) AS series
        ON dated.area = series.area AND dated.place = series.place AND year BETWEEN since AND until
    GROUP BY ALL
),

decided AS (
    SELECT
        COLUMNS(internal.period_columns() || ['raises']),
        COLUMNS('^asked_'),
        coalesce(asked_births, births_loaded OR youngest_loaded < 5) AS has_births,
        has_births OR deaths_loaded AS has_deaths,
        if(has_births, 0, youngest_loaded) AS first_age,
        sign(len(own_steps)) + sign(len(held_steps)) AS last_tier,
        CASE
            WHEN extent = 'any' THEN 0
            WHEN extent = 'as loaded' AND NOT preceding_loaded THEN if(has_births, 0, 1)
            ELSE last_tier
        END AS needed_tier,
        CASE
            WHEN asked_sex = 'male' AND has_births AND extent NOT IN ('flows', 'ages')
                THEN ['female', 'male']
            WHEN asked_sex <> 'total' THEN [asked_sex]
            WHEN list_has_all(loaded_sexes, ['female', 'male']) THEN ['female', 'male']
            WHEN 'total' IN loaded_sexes AND (asked_sex = 'total' OR len(loaded_sexes) = 1)
                THEN ['total']
            WHEN has_births OR asked_sex = 'total' OR loaded_sexes = [] THEN ['female', 'male']
            ELSE list_filter(loaded_sexes, lambda one: one <> 'total')
        END AS sexes,
        unnest(dates || own_steps || held_steps) AS step_year,
        generate_subscripts(dates || own_steps || held_steps, 1) - len(dates) AS position,
        if(position <= 0, 0, if(position <= len(own_steps), 1, 2)) AS tier
    FROM surveyed
)

SELECT
    * EXCLUDE (sexes),
    if(role = 'all_births' OR (role = 'births' AND asked_ratio IS NOT NULL), 'total', sex)
        AS source_sex,
    step_year + if(role = 'end', 5, 0) AS first_year,
    first_year + if(measure = 'population_jan1', 0, 4) AS last_year
FROM decided
INNER JOIN (VALUES ('female'), ('male'), ('total')) AS every_sex (sex) ON every_sex.sex IN sexes
-- `all_births` is optional: it lends the mothers' ages to births that have only a sex.
INNER JOIN (
    VALUES ('date', 'population_jan1'), ('start', 'population_jan1'), ('end', 'population_jan1'),
    ('deaths', 'deaths'), ('births', 'births'), ('all_births', 'births')
) AS roles (role, measure) ON (roles.role = 'date') = (tier = 0)
WHERE (has_deaths OR measure <> 'deaths') AND (has_births OR measure <> 'births');

-- What all rows of a request share, and so are grouped by: as it is planned, and afterwards.
CREATE MACRO internal.request_columns() AS internal.period_columns()
|| ['asked_sex', 'asked_ratio', 'asked_mean_age', 'asked_from_age', 'asked_to_age']
|| ['has_births', 'has_deaths', 'first_age'];

CREATE MACRO internal.need_columns() AS
internal.request_columns() || ['raises', 'asked_open_age', 'last_tier', 'needed_tier'];

CREATE MACRO internal.plan_columns() AS
internal.request_columns() || ['open_age', 'open_group_is_rough', 'depth', 'lacking'];

-- Why a range of ages does not fit the five-year groups of a place, or NULL.
CREATE MACRO internal.bad_age_range(lowest, highest, youngest, oldest, of_place) AS
CASE
    WHEN (lowest % 5 <> 0 AND lowest <> youngest) OR highest % 5 <> 0
        THEN
            'from_age and to_age must be multiples of 5. The range ends before to_age, so the '
            || 'ages 15-64 are from_age := 15, to_age := 65.'
    WHEN lowest < youngest // 5 * 5 OR highest > oldest
        THEN
            format(
                '{} has five-year groups from age {} to {}+. Keep from_age and to_age among them.',
                of_place, youngest, oldest
            )
    WHEN coalesce(highest, oldest + 5) - floor(coalesce(lowest, youngest) / 5) * 5 < 10
        THEN 'from_age and to_age leave under two age groups. Give a range of 10 years or more.'
END;

-- One row per request: the series that it `uses`, its `depth`, its open age, and what is `lacking`
-- beyond that depth. A request that lacks a tier that it needs has a `refusal`.
CREATE MACRO internal.cohort_plan(request_relation, series_relation) AS TABLE
WITH shapes AS (
    SELECT
        * EXCLUDE (ages, amounts, lower_triangles, fault),
        ages[1] AS youngest,
        ages[-1] AS oldest,
        internal.five_year_limit(ages) AS top_age,
        if(list_count(amounts) < len(amounts), internal.holes(amounts, ages), NULL) AS holes,
        list_sum(amounts) = 0 AS is_empty,
        internal.has_rough_open_group(amounts, ages) AS is_rough,
        -- A true open group holds more than the single age before it.
        ages[-1] - ages[-2] = 1 AND amounts[-1] <= amounts[-2] AS tapers,
        if(fault IS NULL, NULL, stratum || ' ' || internal.contradiction(measure, cause, fault))
            AS contradiction
    FROM internal.apart(series_relation)
),

found AS (
    SELECT
        needs.*,
        shapes.* EXCLUDE (place, dataset, area, subgroup, sex, measure)
    FROM internal.cohort_needs(request_relation, series_relation) AS needs
    LEFT JOIN shapes
        ON
            needs.area = shapes.area AND needs.place = shapes.place
            AND needs.measure = shapes.measure AND source_sex = shapes.sex
            AND first_year <= year AND last_year >= year_to
),

-- Any last row is taken as open, so lost rows at the end show only against other series.
judged AS (
    SELECT
        *,
        min(cause) OVER of_stratum AS first_cause,
        greatest(asked_open_age, if(has_births, 50, 0)) AS needed_age,
        ' at {}age {} (0 if there are none)' AS at_ages,
        internal.number_runs(holes) AS hole_ages,
        measure || ' of ' || stratum || CASE
            WHEN contradiction IS NOT NULL THEN NULL
            WHEN holes IS NOT NULL
                THEN format(at_ages, if(measure = 'births', 'mother''s ', ''), hole_ages)
            WHEN measure = 'births' THEN NULL
            WHEN youngest > first_age
                THEN format(at_ages, '', internal.age_span(first_age, youngest - first_age))
            WHEN role = 'date' AND is_empty THEN ' with somebody in it'
            WHEN top_age < needed_age
                THEN ' in groups of at most five years up to age ' || needed_age
            WHEN asked_open_age IS NOT NULL THEN NULL
            WHEN top_age < least(oldest - 4, 75) OR top_age < first_age // 5 * 5 + 10
                THEN format(' in groups of at most five years from age {} on', top_age)
            WHEN
                has_births AND oldest < 100 AND (
                    oldest < max(oldest) OVER of_year
                    OR (tapers AND oldest < max(oldest) OVER of_measure)
                )
                THEN format(
                    ' above age {0} (or, if it does end in {0}+, give open_age := {1})',
                    oldest, top_age
                )
        END AS remedy
    FROM found
    WINDOW
        of_measure AS (PARTITION BY area, place, from_year, to_year, measure),
        of_year AS (PARTITION BY area, place, from_year, to_year, measure, year, year_to),
        of_stratum AS (PARTITION BY area, place, from_year, to_year, measure, stratum)
),

by_need AS (
    SELECT
        COLUMNS(internal.need_columns() || ['tier', 'sex', 'step_year', 'role', 'measure']),
        source_sex,
        range(min(first_year), min(last_year) + 1) AS needed_years,
        coalesce(list(struct_pack(
            tier, sex, step_year, role, stratum, measure, cause, top_age, remedy, contradiction,
            years := range(year, year_to + 1), is_rough := is_rough AND role = 'date'
        )) FILTER (WHERE cause = '' OR first_cause <> ''), []) AS candidates,
        flatten(list(range(year, year_to + 1)) FILTER (WHERE cause = first_cause)) AS covered_years,
        bool_or(year_to - year = 4) AND count_if(cause = first_cause AND year = year_to) < 5
            AS prefers_whole_step
    FROM judged
    GROUP BY ALL
),

-- Periods that overlap would count events twice: single years win, then the step as a whole.
chosen AS (
    SELECT
        *,
        if(list_unique(covered_years) = len(covered_years), candidates, list_filter(
            candidates, lambda one: len(one.years) = if(prefers_whole_step, 5, 1)
        )) AS uses,
        flatten(list_transform(uses, lambda one: one.years)) AS found_years,
        list_filter(needed_years, lambda one: NOT list_contains(found_years, one)) AS absent_years,
        list_transform(uses, lambda one: one.remedy) AS remedies,
        list_min(list_transform(uses, lambda one: one.contradiction)) AS contradiction
    FROM by_need
),

by_measure AS (
    SELECT
        COLUMNS(internal.need_columns() || ['measure', 'source_sex']),
        flatten(list(uses)) AS uses,
        min(tier) FILTER (WHERE len(absent_years) + list_count(remedies) > 0 OR contradiction > '')
            AS broken_tier,
        list_sort(list_distinct(flatten(list(absent_years)))) AS absent_years,
        list_distinct(flatten(list(remedies))) AS remedies,
        min(contradiction) AS contradiction
    FROM chosen
    WHERE role <> 'all_births' OR len(absent_years) + list_count(remedies) = 0
    GROUP BY ALL
),

by_request AS (
    SELECT
        COLUMNS(internal.need_columns()),
        flatten(list(uses)) AS found_series,
        min(broken_tier) AS broken_tier,
        min(contradiction) AS contradiction,
        list_sort(
            list(format('{} ({}) for {}', measure, source_sex, internal.number_runs(absent_years)))
            FILTER (WHERE len(absent_years) > 0)
        ) AS absences,
        list_sort(flatten(list(remedies))) AS remedies,
        bool_or(measure = 'births' AND source_sex <> 'total' AND len(absent_years) > 0)
        AND bool_or(measure = 'births' AND source_sex = 'total') AS births_lack_sex
    FROM by_measure
    GROUP BY ALL
),

closed AS (
    SELECT
        *,
        -- With births, the split by factor starts from the held rates: one tier alone is no use.
        if(broken_tier = 2 AND has_births, 0, coalesce(broken_tier - 1, last_tier)) AS depth,
        list_filter(found_series, lambda one: one.tier <= depth) AS uses,
        list_concat(absences, remedies) AS wants,
        -- Above 100 the cohorts are too small for rates.
        coalesce(asked_open_age, least(100, list_min(
            list_transform(uses, lambda one: if(one.measure = 'births', NULL, one.top_age))
        )))::INTEGER AS open_age,
        if(has_births, 50, first_age // 5 * 5 + 10) AS lowest_open_age,
        asked_mean_age IS NULL AND asked_to_age IS NULL
        AND TRUE IN list_transform(uses, lambda one: one.is_rough) AS open_group_is_rough,
        nullif(concat_ws(
            ' ',
            contradiction,
            'Load ' || nullif(array_to_string(wants[1:12], '; '), '')
            || if(len(wants) > 12, format('; and {} more.', len(wants) - 12), '.'),
            if(births_lack_sex, 'Or give sex_ratio := 1.05 to split births of both sexes.', NULL)
        ), '') AS lacking
    FROM by_request
)

SELECT
    COLUMNS(internal.plan_columns() || ['uses', 'raises']),
    CASE
        WHEN depth < needed_tier
            THEN format('{} lacks data for {}-{}. {}', place, from_year, to_year, lacking) || if(
                depth >= 0 AND last_tier = 2,
                ' The effect of each age needs none of it: call ageing with factors := false.', ''
            )
        WHEN open_age < lowest_open_age
            THEN format(
                'open_age is {}, which leaves {} too few age groups. Give {} or more.',
                open_age, place, lowest_open_age
            )
        WHEN asked_mean_age NOT BETWEEN open_age AND 130
            THEN internal.bad_open_mean_age(asked_mean_age, place, open_age)
        ELSE internal.bad_age_range(asked_from_age, asked_to_age, first_age, open_age, place)
    END AS refusal
FROM closed;
