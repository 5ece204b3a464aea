-- The projection of E. Hristov's model of ageing (Ikonomicheska Misal 4/2008), at rates of the
-- user's choice: one row per date, sex and five-year group, with the flows that brought the cohort
-- there. The first date is the real population.

-- The years whose rates apply at each step, from a user's choice of years. The last of a list is
-- held to the end; by default, the five years before the projection are.
CREATE MACRO internal.rate_schedule(chosen, first_date, last_date) AS
list_transform(range(1, (last_date - first_date) // 5 + 1), lambda step: {
    'fertility': coalesce(chosen.fertility[step], chosen.fertility[-1], first_date - 5),
    'mortality': coalesce(chosen.mortality[step], chosen.mortality[-1], first_date - 5),
    'migration': coalesce(chosen.migration[step], chosen.migration[-1], first_date - 5)
    * if(chosen.migrates, 1, NULL)
});

CREATE MACRO internal.projection(request_relation, series_relation, choice_relation) AS TABLE
WITH asked AS (
    SELECT
        * REPLACE (
            list_distinct(flatten(list_transform(
                internal.rate_schedule(choice, from_year, to_year),
                lambda years: [years.fertility, years.mortality, years.migration]
            ))) AS step_years
        )
    FROM query_table(request_relation)
    CROSS JOIN query_table(choice_relation)
    WHERE CASE
        WHEN choice.longest > (to_year - from_year) // 5
            THEN
                error(format(
                    'A list of years is longer than the {} steps from {} to {}. '
                    || 'Give one year a step.',
                    (to_year - from_year) // 5, from_year, to_year
                ))
        WHEN choice.contradicts
            THEN error('migration_from contradicts migration := false. Drop one of them.')
        ELSE TRUE
    END
),

plans AS (SELECT * FROM internal.cohort_plan('asked', series_relation)),

flows AS (SELECT * FROM internal.cohort_steps('plans', series_relation)),

scenarios AS (
    SELECT
        *,
        'chosen' AS scenario,
        internal.rate_schedule(choice, from_year, to_year) AS schedule,
        0 AS mothers_lag
    FROM internal.cohort_rates('flows')
    CROSS JOIN query_table(choice_relation)
)

SELECT
    COLUMNS(internal.period_columns()),
    (from_year + 5 * step)::INTEGER AS year,
    sex,
    age,
    internal.five_year_width(age, open_age) AS n,
    sum(population) AS population,
    sum(if(step = 0, NULL, coalesce(births, 0))) AS births,
    sum(deaths) AS deaths,
    sum(net_migration) AS net_migration,
    if(bool_or(runs_negative), 'negative projected population', NULL) AS unreliable,
    internal.reading_note(
        bool_or(has_births), bool_or(has_deaths), bool_or(has_sexes), bool_or(uses_general_rate)
    ) AS note
FROM internal.projected('scenarios')
GROUP BY ALL;

CREATE MACRO internal.year_list(given, option_name) AS
CASE
    WHEN given IS NULL THEN NULL
    WHEN regexp_full_match(given::VARCHAR, '\d{1,4}|\[\d{1,4}(, ?\d{1,4})*\]')
        THEN regexp_extract_all(given::VARCHAR, '\d+')::BIGINT[]
    ELSE error(format(
        '{} is {}. Give the first year of a five-year step, or a list with a year for each step.',
        option_name, given::VARCHAR
    ))
END;

CREATE MACRO internal.rate_choice(of_all, of_births, of_deaths, of_migrants, is_open) AS TABLE
SELECT
    {
        'fertility': coalesce(fertility_years, all_years),
        'mortality': coalesce(mortality_years, all_years),
        'migration': coalesce(migration_years, all_years),
        'migrates': migrates,
        'contradicts': NOT migrates AND migration_years IS NOT NULL,
        'longest':
        greatest(len(all_years), len(fertility_years), len(mortality_years), len(migration_years))
    } AS choice
FROM (
    SELECT
        internal.year_list(of_all, 'rates_from') AS all_years,
        internal.year_list(of_births, 'fertility_from') AS fertility_years,
        internal.year_list(of_deaths, 'mortality_from') AS mortality_years,
        internal.year_list(of_migrants, 'migration_from') AS migration_years,
        coalesce(is_open::BOOLEAN, TRUE) AS migrates
);

CREATE VIEW projection AS
WITH requests AS (
    SELECT * REPLACE (to_year AS from_year, to_year + 25 AS to_year)
    FROM internal.cohort_periods('rates', [5]) AS periods
    -- Populations are often published a year ahead of deaths.
    WHERE coalesce(periods.to_year <= last_year_of_deaths + 1, TRUE)
    QUALIFY periods.to_year = max(periods.to_year) OVER (PARTITION BY area, place)
),

their_series AS (SELECT * FROM internal.cohort_series),

choices AS (SELECT * FROM internal.rate_choice(NULL, NULL, NULL, NULL, TRUE))

SELECT * EXCLUDE (to_year) FROM internal.projection('requests', 'their_series', 'choices');

CREATE MACRO projection(
    place, from_year, to_year, rates_from := NULL, fertility_from := NULL, mortality_from := NULL,
    migration_from := NULL, migration := TRUE, sex := NULL, births := NULL, sex_ratio := NULL,
    open_age := NULL
) AS TABLE
WITH request AS (
    SELECT * FROM internal.cohort_request(
        'rates', place, from_year, to_year, sex, births, sex_ratio, open_age, NULL
    )
),

its_series AS (SELECT * FROM internal.series_at(place)),

choices AS (
    SELECT * FROM internal.rate_choice(
        rates_from, fertility_from, mortality_from, migration_from, migration
    )
)

SELECT * EXCLUDE (dataset, area, subgroup, to_year)
FROM internal.projection('request', 'its_series', 'choices') AS result
ORDER BY year, result.sex, age;

COMMENT ON VIEW projection IS
'Every place projected for 25 years from its latest data, at the rates of its last five years.
Example: SELECT year, sum(population) FROM projection WHERE place = ''DNK'' GROUP BY year';
COMMENT ON MACRO TABLE projection IS
'A cohort-component projection in steps of five years. rates_from: the first year of the step whose
rates apply (the last five years by default), or a list with a year for each step. fertility_from,
mortality_from and migration_from do so for one component; migration := false closes the
population. The other options are those of ageing().
Example: FROM projection(''DNK'', 2013, 2043, fertility_from := 1983, migration := false)';
COMMENT ON COLUMN projection.from_year IS
'The 1 January whose real population the projection starts from.';
COMMENT ON COLUMN projection.year IS 'The 1 January that the row is for.';
COMMENT ON COLUMN projection.population IS 'Projected population; the real one in from_year.';
COMMENT ON COLUMN projection.births IS
'Births in the five years before, in the group 0-4; NULL in from_year.';
COMMENT ON COLUMN projection.deaths IS
'Deaths of this cohort in the five years before; NULL in from_year.';
COMMENT ON COLUMN projection.net_migration IS
'Net migration of this cohort in the five years before; NULL in from_year.';
