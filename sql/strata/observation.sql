CREATE VIEW observation AS
SELECT
    strata.* EXCLUDE (stratum_id),
    measure,
    nullif(cause, '') AS cause,
    unnest(ages) AS age,
    unnest(ages[2:]) - age AS n,
    unnest(amounts) AS amount
FROM internal.stratum AS strata
INNER JOIN internal.series USING (stratum_id);

COMMENT ON VIEW observation IS
'The data as loaded: one row per stratum, measure, cause and age.
Example: FROM observation WHERE stratum = ''DNK/2012/male'' AND measure = ''population_jan1''';
COMMENT ON COLUMN observation.measure IS
'A measure of the tidy file, or deaths_lower_triangle: the deaths of the cohort year - age.';
COMMENT ON COLUMN observation.cause IS 'Cause of death; NULL for all causes.';
COMMENT ON COLUMN observation.age IS
'Lower bound of the age group. For births it is the mother''s, and 0+ where that is not known.';
COMMENT ON COLUMN observation.amount IS 'The value; NULL where the source left it out.';
