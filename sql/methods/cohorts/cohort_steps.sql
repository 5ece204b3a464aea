-- Five-year cohort flows: end = start - deaths + net migration (E. Hristov, Ikonomicheska Misal
-- 4/2008). How the deaths of a Lexis square fall to its two cohorts is our reading.

-- The lower bound of the group that holds an age. Without births, the first can be narrower.
CREATE MACRO internal.five_year_group(an_age, lowest, highest) AS
greatest(lowest, least(an_age // 5 * 5, highest))::INTEGER;

CREATE MACRO internal.five_year_width(group_age, highest) AS
if(group_age < highest, 5 - group_age % 5, NULL);

-- The share of a square's deaths in its lower triangle, where the triangles are not loaded.
CREATE MACRO internal.lower_triangle_share(an_age) AS if(an_age = 0, 0.85, 0.5)::DOUBLE;

-- How deaths rise or fall within each group from age 10: the slope of the logarithm of deaths per
-- year of age, between its neighbours. Of an open group only the first five years count, which hold
-- most of the deaths at 95+ and few of those at 70+.
CREATE MACRO internal.death_slopes(amount_list, age_list) AS
list_transform(age_list, lambda bound, i: if(
    bound >= 10 AND age_list[i + 1] > bound + 1 AND amount_list[i - 1] * amount_list[i + 1] > 0,
    greatest(-0.4, least(0.4, 2 * ln(
        amount_list[i + 1] / amount_list[i - 1] * (bound - age_list[i - 1]) / coalesce(
            age_list[i + 2] - age_list[i + 1], 175 / least(35, greatest(5, age_list[i + 1] - 65))
        )
    ) / (
        age_list[i + 1] + coalesce(age_list[i + 2], age_list[i + 1] + 5) - age_list[i - 1] - bound
    ))),
    0
));

-- The share of an age group's deaths at one of its ages: along that slope, but mostly infants from
-- age 0.
CREATE MACRO internal.single_age_share(an_age, first_age, width, slope) AS
if(
    first_age > 0 OR width = 1,
    (1 + slope * (an_age - first_age - (width - 1) / 2)) / width,
    if(an_age = 0, 0.8, 0.2 / (width - 1))
);

-- The share of one square whose cohort would have ended the step in the next age group, when the
-- step has `years_left` after the square's year.
CREATE MACRO internal.moving_share(an_age, years_left, lower_share) AS
if(an_age % 5 + years_left = 4, 1 - lower_share, (an_age % 5 + years_left > 4)::INTEGER);

-- The deaths that move on, of a cell that may span several ages and years. `years_left` counts from
-- its last year.
CREATE MACRO internal.moving_deaths(
    cell_deaths, lower_deaths, first_age, width, slope, years_left, year_count
) AS
CASE
    WHEN width IS NULL OR cell_deaths = 0 THEN 0
    WHEN width = 1 AND year_count = 1
        THEN
            cell_deaths * internal.moving_share(
                first_age, years_left,
                coalesce(lower_deaths / cell_deaths, internal.lower_triangle_share(first_age))
            )
    ELSE cell_deaths / year_count * list_sum(list_transform(
        range(width * year_count),
        lambda square: internal.single_age_share(
            first_age + square % width, first_age, width, slope
        )
        * internal.moving_share(
            first_age + square % width,
            years_left + square // width,
            internal.lower_triangle_share(first_age + square % width)
        )
    ))
END;

-- One row per request, sex, step and age group. `population` is that of the step's first day, where
-- that is one of the request's dates. The flows are those of the cohort that ends in the group.
CREATE MACRO internal.cohort_steps(plan_relation, series_relation) AS TABLE
WITH used AS (
    SELECT
        COLUMNS(internal.plan_columns()),
        unnest(uses, recursive := TRUE) -- noqa: AL03
    FROM internal.apart(plan_relation)
    WHERE internal.is_admitted(refusal, raises)
),

series AS (
    SELECT
        COLUMNS(internal.plan_columns() || ['sex', 'step_year', 'role']),
        COLUMNS(['ages', 'amounts', 'lower_triangles']),
        ages[2:] AS next_ages,
        if(
            measure = 'deaths' AND len(ages) <= ages[-1] - ages[1],
            internal.death_slopes(amounts, ages),
            NULL
        ) AS slopes,
        step_year + 4 - years[-1] AS years_left,
        len(years) AS year_count,
        coalesce(list_count(lower_triangles[1:-2]) = len(ages) - 1, FALSE) AS has_triangles,
        if(measure = 'births' AND ages <> [0], list_has_all(
            ages, range(greatest(20, ages[1] // 5 * 5 + 5), least(50, ages[-1]), 5)
        ), FALSE) AS has_mother_ages
    FROM used
    -- An inner join with no series at all would be skipped, and the guard with it.
    LEFT JOIN (SELECT * EXCLUDE (dataset, subgroup, sex) FROM internal.apart(series_relation))
        USING (area, place, stratum, measure, cause)
),

cells AS (
    SELECT
        * EXCLUDE (ages, next_ages, amounts, lower_triangles, slopes),
        unnest(slopes) AS slope,
        unnest(ages) AS cell_age,
        unnest(next_ages) - cell_age AS width,
        unnest(amounts) AS amount,
        unnest(lower_triangles) AS lower_triangle
    FROM series
),

-- Mothers under 15 count in 15-19, and those over 49 in 45-49.
five_year_groups AS (
    SELECT
        COLUMNS(internal.period_columns() || ['sex', 'step_year']),
        any_value(COLUMNS(internal.plan_columns()[7:])), -- noqa: AL03
        if(
            role IN ('births', 'all_births'),
            internal.five_year_group(cell_age, 15, 45),
            internal.five_year_group(cell_age, first_age, open_age)
        ) AS age,
        sum(if(role = 'date', amount, NULL)) AS population,
        sum(if(role = 'date', amount * internal.midpoint(cell_age, width), NULL)) AS years_of_age,
        sum(if(role = 'start', amount, NULL)) AS opening,
        sum(if(role = 'end', amount, NULL)) AS ending,
        sum(if(role = 'deaths', amount, 0)) AS deaths_at_age,
        sum(if(role = 'deaths' AND cell_age < open_age, internal.moving_deaths(
            amount, lower_triangle, cell_age, width, coalesce(slope, 0), years_left, year_count
        ), 0)) AS moving_on,
        sum(if(role = 'births', amount, 0)) AS own_births,
        sum(if(role = 'all_births', amount, 0)) AS all_births,
        bool_and(role <> 'deaths' OR has_triangles) AS has_triangles,
        bool_and(if(role = 'births', has_mother_ages, NULL)) AS has_own_ages,
        bool_and(if(role = 'all_births', has_mother_ages, NULL)) AS has_lent_ages
    FROM cells
    -- Deaths below the first age of the population are not its own.
    WHERE coalesce(cell_age + width > first_age, TRUE)
    GROUP BY ALL
),

-- Where the place has no sexes, everybody of a mother's age stands in for the women.
mothers AS (
    SELECT
        *,
        any_value(if(sex <> 'male' AND age BETWEEN 15 AND 45, 2.5 * (opening + ending), NULL))
            OVER (PARTITION BY area, place, from_year, to_year, step_year, age) AS woman_years
    FROM five_year_groups
),

cohorts AS (
    SELECT
        *,
        lag(opening) OVER by_age + if(age = open_age, opening, 0) AS five_years_younger,
        deaths_at_age - moving_on + lag(moving_on, 1, 0) OVER by_age AS deaths,
        sum(own_births) OVER of_step AS own_total,
        sum(all_births) OVER of_step AS lent_total,
        sum(woman_years) OVER of_step AS step_woman_years,
        bool_and(has_own_ages) OVER of_step AS uses_own_ages,
        bool_and(has_lent_ages) OVER of_step AS can_borrow_ages
    FROM mothers
    WINDOW
        of_step AS (PARTITION BY area, place, from_year, to_year, sex, step_year),
        by_age AS (of_step ORDER BY age)
)

SELECT
    COLUMNS(internal.plan_columns() || ['sex', 'step_year', 'age', 'population', 'years_of_age']),
    own_total * coalesce(CASE sex
        WHEN 'male' THEN asked_ratio / (1 + asked_ratio)
        WHEN 'female' THEN 1 / (1 + asked_ratio)
    END, 1) AS step_births,
    if(age = first_age, step_births, five_years_younger) AS starting,
    ending,
    deaths,
    ending - starting + deaths AS net_migration,
    has_triangles,
    coalesce(uses_own_ages OR (can_borrow_ages AND lent_total > 0), FALSE) AS by_mother_age,
    CASE
        WHEN age NOT BETWEEN 15 AND 45 OR step_births = 0 THEN 0
        WHEN uses_own_ages THEN own_births * (step_births / own_total)
        WHEN by_mother_age THEN all_births * (step_births / lent_total)
        ELSE step_births / 7
    END AS mothers_births,
    woman_years,
    step_woman_years,
    if(by_mother_age OR woman_years IS NULL, woman_years, step_woman_years / 7) AS women_at_risk
FROM cohorts;
