-- The cohort-component projection: one row per date, sex and five-year group, with the flows that
-- brought the cohort there. The first date is the real population.
CREATE MACRO internal.projection(request_relation) AS TABLE
WITH scenarios AS (
    SELECT
        *,
        run.options.sources
    FROM internal.cohort_rates(request_relation)
),

cells AS (
    SELECT
        run,
        step,
        internal.shown_sex(run, sex) AS shown_sex,
        run.has_births AND list_has_any(
            general_steps, list_transform(run.options.sources, lambda source: source.fertility)
        ) AS uses_general_rate,
        unnest(range(1, len(population) + 1)) AS slot,
        unnest(population) AS people,
        unnest(starting[1:1]) AS newborn,
        unnest(deaths) AS died,
        unnest(migration) AS migrated
    FROM internal.projected('scenarios')
),

summed AS (
    SELECT
        any_value(run) AS run,
        step,
        shown_sex,
        slot,
        sum(people) AS population,
        if(step = 0, NULL, coalesce(sum(newborn), 0)) AS births,
        sum(died) AS deaths,
        sum(migrated) AS net_migration,
        bool_or(people < -1e-6) AS runs_negative,
        bool_or(uses_general_rate) AS uses_general_rate
    FROM cells
    GROUP BY step, shown_sex, slot
)

SELECT
    run.place,
    run.from_year,
    (run.from_year + 5 * step)::INTEGER AS year,
    shown_sex AS sex,
    internal.group_age(run, slot) AS age,
    internal.group_width(run, slot) AS n,
    population,
    births,
    deaths,
    net_migration,
    if(runs_negative, 'negative projected population', NULL) AS unreliable,
    internal.reading_note(run, uses_general_rate) AS note
FROM summed
WHERE slot > run.first_age // 5;

CREATE VIEW projection AS
WITH latest AS (
    SELECT
        periods.place,
        periods.dataset,
        periods.area,
        periods.subgroup,
        max(to_year) AS from_year
    FROM internal.cohort_period AS periods
    WHERE
        to_year = periods.from_year + 5
        -- Populations are often published a year ahead of deaths.
        AND to_year <= coalesce((
            SELECT max(year_to) + 1
            FROM internal.series AS strata
            WHERE strata.place = periods.place AND measure = 'deaths'
        ), to_year)
    GROUP BY ALL
)

SELECT * FROM latest
CROSS JOIN LATERAL (
    WITH arguments AS (
        SELECT * FROM internal.cohort_request(
            latest.place, latest.from_year, latest.from_year + 25, raising := FALSE
        )
    ),

    request AS (
        SELECT * FROM internal.projection_request('arguments', NULL, NULL, NULL, NULL, TRUE)
    )

    SELECT * EXCLUDE (place, from_year) FROM internal.projection('request')
);

CREATE MACRO projection(
    place, from_year, to_year, rates_from := NULL, fertility_from := NULL, mortality_from := NULL,
    migration_from := NULL, migration := TRUE, sex := NULL, births := NULL, sex_ratio := NULL,
    open_age := NULL
) AS TABLE
WITH arguments AS (
    SELECT * FROM internal.cohort_request(
        place, from_year, to_year, of_sex := sex, with_births := births, boys_per_girl := sex_ratio,
        top_age := open_age
    )
),

request AS (
    SELECT * FROM internal.projection_request(
        'arguments', rates_from, fertility_from, mortality_from, migration_from, migration
    )
)

SELECT * FROM internal.projection('request') AS result
ORDER BY result.year, result.sex, result.age;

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
COMMENT ON COLUMN projection.unreliable IS 'Why the row is doubtful; else NULL.';
COMMENT ON COLUMN projection.note IS
'What stands in for data that are not loaded, or what to load; else NULL.';
