-- The first years of the steps whose rates a projection uses, one for each of its `step_count`
-- steps. The user gives a year or a list of years, whose last one is held to the end.
CREATE MACRO internal.rate_years(given, step_count) AS
list_resize(given[1:step_count], step_count, given[-1]);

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

-- A row of internal.cohort_request as a request for a projection.
CREATE MACRO internal.projection_request(
    arguments_relation, every_rate, fertility_rate, mortality_rate, migration_rate, with_migration
) AS TABLE
WITH given AS (
    SELECT
        internal.year_list(every_rate, 'rates_from') AS all_years,
        internal.year_list(fertility_rate, 'fertility_from') AS fertility_years,
        internal.year_list(mortality_rate, 'mortality_from') AS mortality_years,
        internal.year_list(migration_rate, 'migration_from') AS migration_years,
        coalesce(with_migration::BOOLEAN, TRUE) AS migrates
),

scheduled AS (
    SELECT
        arguments.*,
        coalesce(all_years, [from_year - 5]) AS default_years,
        len(period_steps) AS step_count,
        internal.rate_years(coalesce(fertility_years, default_years), step_count) AS of_fertility,
        internal.rate_years(coalesce(mortality_years, default_years), step_count) AS of_mortality,
        if(migrates, internal.rate_years(coalesce(migration_years, default_years), step_count), [])
            AS of_migration
    FROM query_table(arguments_relation) AS arguments
    CROSS JOIN given
    WHERE CASE
        WHEN
            len(period_steps) < greatest(
                len(all_years), len(fertility_years), len(mortality_years), len(migration_years)
            )
            THEN error(format(
                'A list of years is longer than the {} steps from {} to {}. Give one year a step.',
                len(period_steps), from_year, to_year
            ))
        WHEN NOT migrates AND migration_years IS NOT NULL
            THEN error('migration_from contradicts migration := false. Drop one of them.')
        ELSE TRUE
    END
)

SELECT
    * EXCLUDE (default_years, step_count, of_fertility, of_mortality, of_migration),
    [from_year] AS dates,
    list_sort(list_distinct(of_fertility || of_mortality || of_migration)) AS own_steps,
    []::BIGINT[] AS held_steps,
    TRUE AS needs_mothers,
    FALSE AS preceding_is_optional,
    1 AS needed_tier,
    {
        'sources': list_transform(list_zip(of_fertility, of_mortality, of_migration), lambda step: {
            'fertility': step[1],
            'mortality': step[2],
            'migration': step[3],
            'mothers_mortality': step[2],
            'mothers_migration': step[3]
        })
    } AS options
FROM scheduled;
