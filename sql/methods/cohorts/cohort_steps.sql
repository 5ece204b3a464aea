-- The size of each cohort as a step begins, by the group that it will end in: the newborn, each
-- group moved up by one, and the last two together.
CREATE MACRO internal.starting_cohorts(newborn, population) AS
[newborn] || population[1:-3] || [population[-2] + population[-1]];

-- The flows of one request, a row per sex and year, as lists by five-year group. A row has the
-- population of a date (`stock`), the flows of the step that starts then, or both.
CREATE MACRO internal.cohort_steps(request_relation) AS TABLE
WITH gathered AS (
    SELECT
        any_value(run) AS run,
        sex,
        step_year,
        any_value(amounts) FILTER (WHERE role = 'date') AS stock,
        any_value(open_years_of_age) AS open_years_of_age,
        any_value(amounts) FILTER (WHERE role = 'start') AS opening,
        any_value(amounts) FILTER (WHERE role = 'end') AS ending,
        list(amounts) FILTER (WHERE role = 'deaths') AS death_lists,
        list(amounts) FILTER (WHERE role = 'births') AS birth_lists,
        list(amounts) FILTER (WHERE role = 'all_births' AND has_mother_ages) AS pattern_lists,
        bool_and(has_triangles) FILTER (WHERE role = 'deaths') AS has_triangles,
        bool_and(has_mother_ages) FILTER (WHERE role = 'births') AS has_own_pattern,
        bool_and(has_mother_ages) FILTER (WHERE role = 'all_births') AS has_shared_pattern
    FROM internal.five_year_pieces(request_relation)
    GROUP BY sex, step_year
),

totalled AS (
    SELECT
        *,
        coalesce(internal.summed_lists(death_lists), list_transform(ending, lambda nobody: 0))
            AS deaths,
        internal.summed_lists(if(has_own_pattern, birth_lists, pattern_lists)) AS pattern,
        coalesce(list_sum(list_sort(flatten(birth_lists))), 0) * coalesce(CASE sex
            WHEN 'male' THEN run.asked_ratio / (1 + run.asked_ratio)
            WHEN 'female' THEN 1 / (1 + run.asked_ratio)
        END, 1) AS births,
        any_value(if(
            sex = 'male',
            NULL,
            list_transform(range(4, 11), lambda i: 2.5 * (opening[i] + ending[i]))
        )) OVER (PARTITION BY step_year) AS woman_years
    FROM gathered
),

cohorts AS (
    SELECT
        *,
        internal.starting_cohorts(births, opening) AS starting,
        list_sum(pattern) AS pattern_total,
        coalesce(has_own_pattern OR (has_shared_pattern AND pattern_total > 0), FALSE)
            AS by_mother_age
    FROM totalled
)

SELECT
    run,
    sex,
    step_year,
    stock,
    open_years_of_age,
    starting,
    ending,
    deaths,
    list_transform(list_zip(starting, ending, deaths), lambda flows: flows[2] - flows[1] + flows[3])
        AS migration,
    has_triangles,
    births,
    by_mother_age,
    if(
        by_mother_age,
        list_transform(pattern, lambda part: if(part = 0, 0, part * (births / pattern_total))),
        NULL
    ) AS mothers_births,
    woman_years
FROM cohorts;
