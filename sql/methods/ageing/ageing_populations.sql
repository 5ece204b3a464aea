-- The populations that E. Hristov's model of ageing compares (Ikonomicheska Misal 4/2008).

-- The population at the end of a period under each of a list of scenarios: one row per request,
-- sex, scenario and five-year group, with the births and flows of the cohorts that end there.
--
-- A scenario names the factors that run at their real rates; the others are held at those of one
-- period earlier. 'held births' keeps the mothers at held rates, and so gives the conditional
-- births. Without the preceding period there is only the real course.
CREATE MACRO internal.ageing_scenarios(flow_relation, scenario_list) AS TABLE
WITH named AS (
    SELECT
        *,
        to_year - from_year AS span,
        unnest(if(depth = 2, scenario_list, ['fertility, mortality, migration'])) AS scenario
    FROM internal.cohort_rates(flow_relation)
),

scenarios AS (
    SELECT
        *,
        list_transform(if(depth = 0, [], range(from_year, to_year, 5)), lambda own: {
            'fertility': own - if('fertility' IN scenario, 0, span),
            'mortality': own - if('mortality' IN scenario, 0, span),
            'migration': own - if('migration' IN scenario, 0, span)
        }) AS schedule,
        if('held births' IN scenario, span, 0) AS mothers_lag
    FROM named
),

cohorts AS (
    SELECT
        COLUMNS(internal.plan_columns() || ['sex', 'has_sexes', 'scenario']),
        internal.five_year_group(
            age + if(step = 0, 0, to_year - from_year - 5 * step), first_age, open_age
        ) AS end_age,
        sum(if(step = 0, population, NULL)) AS population_start,
        sum(if(step = 0, real_end, NULL)) AS population_end,
        sum(if(step = 0, real_years_of_age, NULL)) AS years_of_age,
        sum(if(from_year + 5 * step = to_year, population, NULL)) AS population,
        sum(if(has_births, births, NULL)) AS births,
        sum(deaths) AS deaths,
        sum(net_migration) AS net_migration,
        bool_or(runs_negative) AS runs_negative,
        bool_or(uses_general_rate) AS uses_general_rate
    FROM internal.projected('scenarios')
    GROUP BY ALL
)

SELECT
    * EXCLUDE (end_age, years_of_age, has_sexes, uses_general_rate),
    end_age AS age,
    internal.five_year_width(end_age, open_age) AS n,
    -- One mean age for the open group, that of both dates together.
    coalesce(
        if(n IS NULL, asked_mean_age, NULL),
        if(n IS NULL, years_of_age / nullif(population_start + population_end, 0), NULL),
        internal.midpoint(end_age, n)
    ) AS midpoint,
    -- The note is about the held rates, so only one scenario has it.
    if(depth = 2 AND scenario <> 'none', NULL, nullif(concat_ws(
        ' ',
        if(depth = 0, NULL, internal.reading_note(
            has_births, has_deaths, has_sexes, uses_general_rate
        )),
        'Some effects are NULL. ' || lacking
    ), '')) AS note
FROM cohorts
-- Everybody is projected, as those in a range of ages come from below it and are born to others.
WHERE end_age >= coalesce(asked_from_age, 0) AND end_age < coalesce(asked_to_age, 200);

-- A guard. The plan refuses an empty population, so only a range of ages can be empty here.
CREATE MACRO internal.has_somebody(people, of_place, of_sex) AS
if(people > 0, TRUE, error(format(
    '{} has no {} population between from_age and to_age on one of the two dates. Widen the range.',
    of_place, of_sex
)));

-- One row per request, sex and five-year group. `held` is the conditional population, at the
-- preceding period's rates. `rerun` is the paper's P': the conditional births, carried forward at
-- the real death and migration rates, and the real older groups.
CREATE MACRO internal.ageing_populations(flow_relation) AS TABLE
WITH side_by_side AS (
    SELECT
        COLUMNS(internal.plan_columns() || ['sex', 'age', 'n']),
        any_value(midpoint) AS midpoint,
        any_value(population_start) AS population_start,
        any_value(population_end) AS population_end,
        any_value(population) FILTER (WHERE scenario = 'none') AS population_held,
        any_value(population) FILTER (WHERE 'held births' IN scenario) AS from_held_births,
        any_value(births) FILTER (WHERE scenario = 'none') AS births_held,
        any_value(births) FILTER (WHERE 'fertility' IN scenario) AS births,
        any_value(deaths) FILTER (WHERE 'fertility' IN scenario) AS deaths,
        any_value(net_migration) FILTER (WHERE 'fertility' IN scenario) AS net_migration,
        bool_or(runs_negative) AS runs_negative,
        any_value(note) AS note
    FROM
        internal.ageing_scenarios(flow_relation, [
            'none', 'fertility, mortality, migration', 'held births, mortality, migration'
        ])
    GROUP BY ALL
)

SELECT
    * EXCLUDE (from_held_births),
    if(depth = 0, NULL, if(births IS NULL, population_end, from_held_births)) AS population_rerun
FROM side_by_side;

-- The lower bound of the user's age group that holds a five-year one, but not below `range_start`.
CREATE MACRO internal.asked_group(an_age, lowest, highest, bounds, of_place, range_start) AS
greatest(range_start, internal.group_of(an_age, internal.chosen_grid(
    [lowest] || range(lowest // 5 * 5 + 5, highest + 1, 5), bounds, of_place
)))::INTEGER;
