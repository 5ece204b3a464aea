CREATE VIEW counts AS
SELECT
    COLUMNS(internal.label_columns()),
    unnest(count_ages) AS age,
    unnest(count_ages[2:]) - age AS n,
    unnest(deaths) AS deaths,
    unnest(exposure) AS exposure,
    unnest(deaths) / nullif(unnest(exposure), 0) AS mx
FROM internal.stratum;

COMMENT ON VIEW counts IS
'Deaths from all causes and person-years, on the age groups that they share. Missing is NULL.
Example: FROM counts WHERE stratum = ''DNK/2012/male''';
