-- The cohort-component projection at held rates (E. Hristov, Ikonomicheska Misal 4/2008, task 1).
-- Each step needs the one before, so here alone a population is a list, by five-year group.

-- A flow as a rate on those it happens to. Where there are none, it is carried as a fixed number.
CREATE MACRO internal.as_rate(flow, size) AS
{ 'rate': if(size > 0, flow / size, 0), 'fixed': if(size > 0, 0, flow) };

CREATE MACRO internal.at_rate(size, given) AS size * given.rate + given.fixed;

-- From the rows of internal.cohort_steps to one row per request, with the `rates` of each of its
-- `sexes_and_years`.
CREATE MACRO internal.cohort_rates(steps_relation) AS TABLE
WITH by_step AS (
    SELECT
        COLUMNS(internal.plan_columns() || ['sex', 'step_year', 'by_mother_age']),
        list_sort(list(struct_pack(
            age, population, years_of_age,
            mortality := internal.as_rate(deaths, starting),
            migration := internal.as_rate(net_migration, starting),
            fertility := internal.as_rate(mothers_births, women_at_risk)
        ))) AS by_age
    FROM internal.apart(steps_relation)
    GROUP BY ALL
)

SELECT
    COLUMNS(internal.plan_columns()),
    list(DISTINCT sex) AS sexes,
    list(sex || step_year) AS sexes_and_years,
    list(by_age) AS rates,
    list(by_mother_age) AS by_mother_age
FROM by_step
GROUP BY ALL;

CREATE MACRO internal.of_step(per_step, step_keys, of_sex, first_year) AS
per_step[list_position(step_keys, of_sex || first_year)];

-- The rates of one projected step by age group, each factor's from the step that `years` names.
CREATE MACRO internal.mixed_rates(per_step, step_keys, of_sex, years, earlier_by) AS
list_transform(list_zip(
    internal.of_step(per_step, step_keys, of_sex, years.fertility),
    internal.of_step(per_step, step_keys, of_sex, years.mortality - earlier_by),
    internal.of_step(per_step, step_keys, of_sex, years.migration - earlier_by)
), lambda three: struct_pack(
    fertility := three[1].fertility, mortality := three[2].mortality,
    migration := coalesce(three[3].migration, internal.as_rate(0, 0))
));

-- The size of each cohort as a step begins, by the group that it will end in: the newborn, each
-- group moved up by one, and the last two together.
CREATE MACRO internal.starting_cohorts(newborn, people) AS
[newborn] || people[1:-3] || [people[-2] + people[-1]];

-- The population five years on.
CREATE MACRO internal.carried(newborn, people, at_rates) AS
list_transform(list_zip(internal.starting_cohorts(newborn, people), at_rates), lambda two: (
    two[1] * (1 - two[2].mortality.rate + two[2].migration.rate)
    + (two[2].migration.fixed - two[2].mortality.fixed)
));

-- Women are exposed for five years at the mean of their numbers at the start and at the end.
CREATE MACRO internal.born(women_before, women_after, at_rates) AS
list_sum(list_transform(list_zip(women_before, women_after, at_rates), lambda three: (
    internal.at_rate(2.5 * (three[1] + three[2]), three[3].fertility)
)));

-- For list_reduce: a `path` that holds the starting population, and a turn to add each step's.
CREATE MACRO internal.turns(first_groups, step_list) AS
repeat([[list_transform(first_groups, lambda one: one.population)]], len(step_list) + 1);

-- One row per row of the relation, sex, step and age group; step 0 is the real starting population.
-- With `total` asked for, both sexes are projected apart and get that name, to be added up.
--
-- Beside the columns of internal.cohort_rates, the relation has a `scenario` and its `schedule`:
-- for each step, the years whose fertility, mortality and migration (NULL for none) apply. The
-- mothers die and migrate at the rates of `mothers_lag` years before those.
CREATE MACRO internal.projected(scenario_relation) AS TABLE
WITH by_sex AS (
    SELECT
        *,
        unnest(if(asked_sex <> 'total', [asked_sex], sexes)) AS sex,
        if('female' IN sexes, 'female', sex) AS mothers_sex
    FROM query_table(scenario_relation)
),

scheduled AS (
    SELECT
        COLUMNS(internal.plan_columns() || ['scenario', 'sex']),
        internal.of_step(rates, sexes_and_years, sex, from_year) AS real_start,
        internal.of_step(rates, sexes_and_years, sex, to_year) AS real_end,
        internal.of_step(rates, sexes_and_years, mothers_sex, from_year) AS mothers_start,
        list_transform(schedule, lambda years: internal.mixed_rates(
            rates, sexes_and_years, sex, years, 0
        )) AS own_rates,
        list_transform(schedule, lambda years: internal.mixed_rates(
            rates, sexes_and_years, mothers_sex, years, mothers_lag
        )) AS mothers_rates,
        FALSE IN list_transform(schedule, lambda years: internal.of_step(
            by_mother_age, sexes_and_years, sex, years.fertility
        )) AS uses_general_rate
    FROM by_sex
),

-- The women come first, as they bear both sexes.
mothers AS (
    SELECT
        *,
        list_reduce(internal.turns(mothers_start, mothers_rates), lambda path, turn: list_append(
            path, internal.carried(internal.born(
                path[-1], internal.carried(0, path[-1], mothers_rates[len(path)]),
                mothers_rates[len(path)]
            ), path[-1], mothers_rates[len(path)])
        )) AS women
    FROM scheduled
),

everybody AS (
    SELECT
        *,
        list_transform(own_rates, lambda at_rates, i: internal.born(
            women[i], women[i + 1], at_rates
        )) AS newborn,
        list_reduce(internal.turns(real_start, own_rates), lambda path, turn: list_append(
            path, internal.carried(newborn[len(path)], path[-1], own_rates[len(path)])
        )) AS people
    FROM mothers
),

by_step AS (
    SELECT
        * EXCLUDE (mothers_start, own_rates, mothers_rates, women, newborn, people),
        generate_subscripts(people, 1) - 1 AS step,
        unnest(people) AS after_step,
        unnest([NULL] || people[:-2]) AS before_step,
        unnest([NULL] || newborn) AS step_births,
        unnest([NULL] || own_rates) AS step_rates
    FROM everybody
),

by_age AS (
    SELECT
        * EXCLUDE (real_start, real_end, after_step, before_step, step_rates),
        unnest(real_start) AS at_start,
        unnest(real_end) AS at_end,
        unnest(after_step) AS population,
        unnest(internal.starting_cohorts(step_births, before_step)) AS starting,
        unnest(step_rates) AS applied
    FROM by_step
)

SELECT
    COLUMNS(internal.plan_columns() || ['scenario', 'uses_general_rate', 'step', 'population']),
    coalesce(asked_sex, by_age.sex) AS sex,
    by_age.sex <> 'total' AS has_sexes,
    at_start.age,
    if(at_start.age = first_age, step_births, NULL) AS births,
    internal.at_rate(starting, applied.mortality) AS deaths,
    internal.at_rate(starting, applied.migration) AS net_migration,
    applied.fertility.rate AS fertility_rate,
    population < -1e-6 AS runs_negative,
    at_end.population AS real_end,
    at_start.years_of_age + at_end.years_of_age AS real_years_of_age
FROM by_age;

-- What a projection had to take in place of data that it lacks, or NULL.
CREATE MACRO internal.reading_note(with_births, with_deaths, with_sexes, at_general_rate) AS
CASE
    WHEN NOT with_deaths THEN 'No births or deaths: joiners less leavers count as migration.'
    WHEN NOT with_births THEN 'No births: joiners less leavers count as migration.'
    WHEN NOT with_sexes AND at_general_rate
        THEN 'No sexes or mother''s age: births per person aged 15-49 are held.'
    WHEN NOT with_sexes THEN 'No sexes: births per person of the mother''s age are held.'
    WHEN at_general_rate THEN 'No mother''s age: births per woman aged 15-49 are held.'
END;
