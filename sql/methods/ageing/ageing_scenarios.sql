-- The population at the end of a period under each of a list of scenarios: one row per sex,
-- scenario and five-year group, with the births and flows of the cohorts that end there.
--
-- A scenario lists the factors that run at their real rates; the others are held. 'held births'
-- keeps the mothers at held rates, and so gives the conditional births whatever else is real.
CREATE MACRO internal.ageing_scenarios(request_relation, scenario_list) AS TABLE
WITH asked AS (
    SELECT
        *,
        run.to_year - run.from_year AS span,
        unnest(if(run.depth = 2, scenario_list, [['fertility', 'mortality', 'migration']]))
            AS scenario
    FROM internal.cohort_rates(request_relation)
),

scenarios AS MATERIALIZED (
    SELECT
        * EXCLUDE (span),
        list_transform(if(run.depth = 0, [], range(run.from_year, run.to_year, 5)), lambda own: {
            'fertility': own - if('fertility' IN scenario, 0, span),
            'mortality': own - if('mortality' IN scenario, 0, span),
            'migration': own - if('migration' IN scenario, 0, span),
            'mothers_mortality':
            own - if('mortality' IN scenario AND 'held births' NOT IN scenario, 0, span),
            'mothers_migration':
            own - if('migration' IN scenario AND 'held births' NOT IN scenario, 0, span)
        }) AS sources
    FROM asked
),

cells AS (
    SELECT
        run,
        internal.shown_sex(run, sex) AS shown_sex,
        scenario,
        step,
        (run.to_year - run.from_year) // 5 - step AS steps_left,
        open_years_of_age,
        len(list_filter(general_steps, lambda one: one < run.from_year)) > 0 AS holds_general_rate,
        unnest(range(1, len(first_stock) + 1)) AS slot,
        unnest(first_stock) AS first_count,
        unnest(last_stock) AS last_count,
        unnest(population) AS people,
        unnest(starting[1:1]) AS newborn,
        unnest(deaths) AS died,
        unnest(migration) AS migrated
    FROM internal.projected('scenarios')
),

by_group AS (
    SELECT
        any_value(run) AS run,
        shown_sex AS sex,
        scenario,
        least(slot + if(step = 0, 0, steps_left), cells.run.open_age // 5 + 1) AS end_slot,
        sum(first_count) FILTER (WHERE step = 0) AS population_start,
        sum(last_count) FILTER (WHERE step = 0) AS population_end,
        sum(open_years_of_age) FILTER (WHERE step = 0) AS open_years_of_age,
        sum(people) FILTER (WHERE steps_left = 0) AS population,
        sum(newborn) AS births,
        sum(died) AS deaths,
        sum(migrated) AS net_migration,
        bool_or(people < -1e-6) AS runs_negative,
        bool_or(holds_general_rate) AS holds_general_rate
    FROM cells
    GROUP BY shown_sex, scenario, end_slot
)

SELECT
    * EXCLUDE (end_slot, open_years_of_age, holds_general_rate),
    internal.group_age(run, end_slot) AS age,
    internal.group_width(run, end_slot) AS n,
    -- One mean age for the open group, that of both dates together.
    CASE
        WHEN n IS NOT NULL THEN internal.midpoint(age, n)
        ELSE coalesce(
            run.asked_mean_age,
            open_years_of_age / nullif(population_start + population_end, 0),
            internal.midpoint(age, NULL)
        )
    END AS midpoint,
    nullif(concat_ws(
        ' ',
        internal.reading_note(run, holds_general_rate),
        'Some effects are NULL. ' || run.lacking
    ), '') AS note
FROM by_group
WHERE end_slot > run.first_age // 5;
