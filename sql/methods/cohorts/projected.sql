CREATE MACRO internal.flows_at(size_list, term_list) AS
list_transform(list_zip(size_list, term_list), lambda two: two[1] * two[2].rate + two[2].fixed);

-- What is left of each member of a cohort after a step, migrants included.
CREATE MACRO internal.net_terms(step_rates) AS
list_transform(list_zip(step_rates.mortality, step_rates.migration), lambda two: {
    'rate': 1 - two[1].rate + two[2].rate,
    'fixed': two[2].fixed - two[1].fixed
});

-- The births of a step. Women aged 15-49 are groups 4 to 10, and are exposed for five years at the
-- mean of their numbers at the start and at the end.
CREATE MACRO internal.births_at(women, net_term_list, fertility_terms) AS
coalesce(list_sum(list_transform(
    list_zip(women[4:10], internal.flows_at(women[3:9], net_term_list[4:10]), fertility_terms),
    lambda mothers: 2.5 * (mothers[1] + mothers[2]) * mothers[3].rate + mothers[3].fixed
)), 0);

-- The cohort-component projection: one row per row of the relation and step, with lists by
-- five-year group. Step 0 is the starting population.
--
-- The relation has the columns of internal.cohort_rates and `sources`: for each step, the years
-- whose fertility, mortality and migration apply (NULL for no migration), and those that apply to
-- the mothers. Each sex carries its own copy of the mothers, so that rows are independent.
CREATE MACRO internal.projected(scenario_relation) AS TABLE
WITH scheduled AS (
    SELECT
        * EXCLUDE (rates, mothers, step_years, sources),
        mothers.stock AS first_mothers,
        list_transform(sources, lambda source: internal.rates_of(
            rates, step_years, source.fertility, source.mortality, source.migration
        )) AS own_rates,
        list_transform(sources, lambda source: internal.rates_of(
            mothers.rates, step_years,
            source.fertility, source.mothers_mortality, source.mothers_migration
        )) AS mothers_rates
    FROM query_table(scenario_relation)
),

-- list_reduce wants its state and its steps of one type, so each step has room for the state.
prepared AS (
    SELECT
        * EXCLUDE (first_mothers, mothers_rates),
        [{
            'people': first_stock,
            'women': first_mothers,
            'path': []::DOUBLE[][],
            'terms': NULL
        }] || list_transform(list_zip(own_rates, mothers_rates), lambda two: {
            'people': NULL,
            'women': NULL,
            'path': NULL,
            'terms': {
                'own': internal.net_terms(two[1]),
                'mothers': internal.net_terms(two[2]),
                'own_births': two[1].fertility,
                'daughters': two[2].fertility
            }
        }) AS states
    FROM scheduled
),

-- `path` collects the cohorts that each step starts with.
reduced AS (
    SELECT
        * EXCLUDE (states),
        list_reduce(states, lambda state, step: {
            'people': internal.flows_at(
                internal.starting_cohorts(
                    internal.births_at(state.women, step.terms.mothers, step.terms.own_births),
                    state.people
                ),
                step.terms.own
            ),
            'women': internal.flows_at(
                internal.starting_cohorts(
                    internal.births_at(state.women, step.terms.mothers, step.terms.daughters),
                    state.women
                ),
                step.terms.mothers
            ),
            'path': list_append(state.path, internal.starting_cohorts(
                internal.births_at(state.women, step.terms.mothers, step.terms.own_births),
                state.people
            )),
            'terms': NULL
        }).path AS path
    FROM prepared
),

by_step AS (
    SELECT
        * EXCLUDE (path, own_rates),
        unnest(range(len(path) + 1)) AS step,
        unnest([NULL] || path) AS starting,
        unnest([NULL] || own_rates) AS applied
    FROM reduced
)

SELECT
    * EXCLUDE (applied),
    internal.flows_at(starting, applied.mortality) AS deaths,
    internal.flows_at(starting, applied.migration) AS migration,
    if(step = 0, first_stock, internal.flows_at(starting, internal.net_terms(applied)))
        AS population
FROM by_step;
