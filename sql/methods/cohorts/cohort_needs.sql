-- What one request has to read: a row per sex, year and `role`.
--
-- Beside the columns of internal.cohort_request, the relation has three lists of years, by tier:
-- 0, `dates` whose population is read; 1, `own_steps`; 2, `held_steps`. A step is the five years
-- from its 1 January. `needs_mothers` says whether fertility is wanted.
CREATE MACRO internal.cohort_needs(request_relation) AS TABLE
WITH surveyed AS (
    SELECT
        request.*, -- noqa: AM06
        list(DISTINCT sex) FILTER (WHERE measure = 'population_jan1' AND year IN dates)
            AS dated_sexes,
        min(ages[1]) FILTER (WHERE measure = 'population_jan1') AS youngest,
        count(*) FILTER (WHERE measure = 'births') > 0 AS births_loaded,
        count(*) FILTER (WHERE measure = 'deaths') > 0 AS deaths_loaded,
        count(*) FILTER (WHERE measure = 'population_jan1' AND year IN held_steps) > 0
            AS preceding_loaded
    FROM query_table(request_relation) AS request
    LEFT JOIN internal.series
        ON
            asked_place = place
            AND year >= list_min(dates || own_steps || held_steps)
            AND year <= greatest(list_max(dates), list_max(own_steps) + 5)
    GROUP BY ALL
),

decided AS (
    SELECT
        *,
        coalesce(asked_births, births_loaded OR coalesce(youngest, 0) < 5) AS has_births,
        coalesce(dated_sexes, []) AS loaded_sexes,
        CASE
            WHEN asked_sex = 'male' AND has_births AND needs_mothers THEN ['female', 'male']
            WHEN asked_sex <> 'total' THEN [asked_sex]
            WHEN list_has_all(loaded_sexes, ['female', 'male']) THEN ['female', 'male']
            WHEN 'total' IN loaded_sexes AND (asked_sex = 'total' OR len(loaded_sexes) = 1)
                THEN ['total']
            WHEN has_births OR asked_sex = 'total' OR loaded_sexes = [] THEN ['female', 'male']
            ELSE list_filter(loaded_sexes, lambda one: one <> 'total')
        END AS sexes,
        -- `all_births` is optional: it lends the mothers' ages to births that have only a sex.
        ['start', 'end']
        || if(has_births OR deaths_loaded, ['deaths'], [])
        || if(has_births, ['births', 'all_births'], []) AS step_roles
    FROM surveyed
),

by_year AS (
    SELECT
        {
            'place': asked_place,
            'from_year': from_year,
            'to_year': to_year,
            'asked_sex': asked_sex,
            'asked_ratio': asked_ratio,
            'asked_open_age': asked_open_age,
            'asked_mean_age': asked_mean_age,
            'is_strict': is_strict,
            'has_births': has_births,
            'has_deaths': has_births OR deaths_loaded,
            'by_sex': sexes <> ['total'],
            'first_age': if(has_births, 0, coalesce(youngest, 0)),
            'last_tier': sign(len(own_steps)) + sign(len(held_steps)),
            'needed_tier': if(
                preceding_is_optional AND NOT preceding_loaded,
                least(needed_tier, if(has_births, 0, 1)),
                needed_tier
            ),
            'options': options
        } AS run,
        sexes,
        step_roles,
        unnest(dates || own_steps || held_steps) AS step_year,
        unnest(
            repeat([0], len(dates)) || repeat([1], len(own_steps)) || repeat([2], len(held_steps))
        )
            AS tier
    FROM decided
),

by_role AS (
    SELECT
        * EXCLUDE (step_roles),
        unnest(if(tier = 0, ['date'], step_roles)) AS role
    FROM by_year
)

SELECT
    * EXCLUDE (sexes),
    unnest(sexes) AS step_sex,
    CASE
        WHEN role = 'deaths' THEN 'deaths'
        WHEN role IN ('births', 'all_births') THEN 'births'
        ELSE 'population_jan1'
    END AS needed_measure,
    role = 'all_births' OR (role = 'births' AND run.asked_ratio IS NOT NULL) AS reads_total,
    step_year + if(role = 'end', 5, 0) AS first_year,
    first_year + if(needed_measure = 'population_jan1', 0, 4) AS last_year
FROM by_role;
