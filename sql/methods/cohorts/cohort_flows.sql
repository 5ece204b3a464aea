-- What happened to each five-year cohort in each step: one row per step, sex and the age group that
-- the cohort ends in. Net migration is the residual, so it takes up every error in the data too.
CREATE MACRO internal.cohort_flows(request_relation) AS TABLE
WITH cells AS (
    SELECT
        run,
        step_year,
        internal.shown_sex(run, sex) AS shown_sex,
        has_triangles,
        unnest(range(1, len(ending) + 1)) AS slot,
        unnest(starting) AS started,
        unnest(ending) AS ended,
        unnest(deaths) AS died,
        unnest(migration) AS migrated
    FROM internal.cohort_steps(request_relation)
),

summed AS (
    SELECT
        any_value(run) AS run,
        step_year,
        shown_sex,
        slot,
        sum(started) AS started,
        sum(ended) AS ended,
        sum(died) AS died,
        sum(migrated) AS migrated,
        bool_and(has_triangles) AS has_triangles
    FROM cells
    GROUP BY step_year, shown_sex, slot
)

SELECT
    run.place,
    step_year::INTEGER AS from_year,
    step_year::INTEGER + 5 AS to_year,
    shown_sex AS sex,
    internal.group_age(run, slot) AS age,
    internal.group_width(run, slot) AS n,
    if(slot = 1, 0, started) AS population_start,
    if(slot = 1, started, 0) AS births,
    died AS deaths,
    migrated AS net_migration,
    ended AS population_end,
    died / nullif(started, 0) AS death_rate,
    migrated / nullif(started, 0) AS migration_rate,
    CASE
        WHEN NOT run.has_deaths THEN 'none'
        WHEN has_triangles THEN 'triangles'
        ELSE 'squares'
    END AS deaths_from
FROM summed
WHERE slot > run.first_age // 5;

CREATE VIEW cohort_flows AS
WITH periods AS (
    SELECT * FROM internal.cohort_period
    WHERE to_year = from_year + 5
)

SELECT * FROM periods
CROSS JOIN LATERAL (
    WITH arguments AS (
        SELECT * FROM internal.cohort_request(
            periods.place, periods.from_year, periods.to_year, raising := FALSE
        )
    ),

    request AS (SELECT * FROM internal.flows_request('arguments', FALSE))

    SELECT * EXCLUDE (place, from_year, to_year) FROM internal.cohort_flows('request')
);

CREATE MACRO cohort_flows(
    place, from_year, to_year, sex := NULL, births := NULL, sex_ratio := NULL, open_age := NULL
) AS TABLE
WITH arguments AS (
    SELECT * FROM internal.cohort_request(
        place, from_year, to_year, of_sex := sex, with_births := births, boys_per_girl := sex_ratio,
        top_age := open_age
    )
),

request AS (SELECT * FROM internal.flows_request('arguments', FALSE))

SELECT * FROM internal.cohort_flows('request') AS result
ORDER BY result.from_year, result.sex, result.age;

COMMENT ON VIEW cohort_flows IS
'Births, deaths and net migration of five-year cohorts, in the five years from every 1 January.
Steps overlap, so filter on from_year.
Example: FROM cohort_flows WHERE place = ''DNK'' AND from_year = 2008';
COMMENT ON MACRO TABLE cohort_flows IS
'Births, deaths and net migration of five-year cohorts, in each five-year step of a period. The
options are those of ageing().
Example: FROM cohort_flows(''DNK'', 2003, 2013)';
COMMENT ON COLUMN cohort_flows.age IS
'Lower bound of the age group that the cohort is in at the end of the step.';
COMMENT ON COLUMN cohort_flows.population_start IS
'Size of the cohort at the start, five years younger; 0 for the newborn.';
COMMENT ON COLUMN cohort_flows.births IS
'Births in the step, for the cohort that ends it aged 0-4; else 0.';
COMMENT ON COLUMN cohort_flows.deaths IS 'Deaths of the cohort in the step.';
COMMENT ON COLUMN cohort_flows.net_migration IS
'The residual: population_end - population_start - births + deaths.';
COMMENT ON COLUMN cohort_flows.population_end IS 'Size of the cohort at the end of the step.';
COMMENT ON COLUMN cohort_flows.death_rate IS
'Deaths in the five years per member at the start or per birth; NULL if none.';
COMMENT ON COLUMN cohort_flows.migration_rate IS
'Net migration per member at the start or per birth; NULL if none.';
COMMENT ON COLUMN cohort_flows.deaths_from IS
'What deaths were assigned to cohorts by: triangles, squares, or none loaded.';
COMMENT ON COLUMN cohort_flows.from_year IS 'The 1 January that the period starts on.';
COMMENT ON COLUMN cohort_flows.to_year IS 'The 1 January that the period ends on.';
