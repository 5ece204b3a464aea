CREATE VIEW counts AS
WITH cells AS (
    SELECT
        strata.* EXCLUDE (stratum_id),
        unnest(ages) AS age,
        unnest(ages[2:]) - age AS n,
        unnest(deaths) AS deaths,
        unnest(exposure) AS exposure
    FROM internal.stratum AS strata
    INNER JOIN internal.counts USING (stratum_id)
)

SELECT
    *,
    deaths / nullif(exposure, 0) AS mx
FROM cells;

COMMENT ON VIEW counts IS
'Deaths from all causes and person-years, on the age groups that they share. Missing is NULL.
Example: FROM counts WHERE stratum = ''DNK/2012/male''';
