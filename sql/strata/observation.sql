CREATE VIEW observation AS
WITH with_triangles AS (
    SELECT
        * EXCLUDE (measure, amounts),
        unnest([measure] || if(lower_triangles IS NULL, [], ['deaths_lower_triangle'])) AS measure,
        unnest([amounts] || if(lower_triangles IS NULL, [], [lower_triangles])) AS amounts
    FROM internal.series
)

SELECT
    COLUMNS(internal.label_columns()),
    measure,
    nullif(cause, '') AS cause,
    unnest(ages) AS age,
    unnest(ages[2:]) - age AS n,
    unnest(amounts) AS amount
FROM with_triangles;

COMMENT ON VIEW observation IS
'The input tables in one shape, with absent ages put back: one row per stratum, measure, cause
and age.
Example: FROM observation WHERE stratum = ''DNK/2012/male'' AND measure = ''population_jan1''';
COMMENT ON COLUMN observation.measure IS
'A measure of the tidy file, or deaths_lower_triangle: the deaths of the cohort year - age.';
COMMENT ON COLUMN observation.cause IS 'Cause of death; NULL for all causes.';
COMMENT ON COLUMN observation.age IS
'Lower bound of the age group. For births it is the mother''s, and 0+ where that is not known.';
COMMENT ON COLUMN observation.amount IS 'The value; NULL where the source left it out.';
