-- Life expectancy with its sampling error: one row per stratum and age, in years.
-- The relation has one row: stratum_id.
CREATE MACRO internal.life_expectancy(stratum_relation, z_value) AS TABLE
WITH counted AS (SELECT * FROM internal.counted_rows(stratum_relation))

SELECT
    age,
    n,
    ex,
    se,
    lower,
    upper,
    unreliable
FROM internal.with_errors('counted', z_value);

CREATE VIEW life_expectancy AS
SELECT * EXCLUDE (stratum_id)
FROM internal.stratum AS strata
CROSS JOIN LATERAL (
    WITH chosen AS (SELECT strata.stratum_id)

    SELECT * FROM internal.life_expectancy('chosen', internal.z_score(0.95))
);

CREATE MACRO life_expectancy(label, level := 0.95) AS TABLE
WITH confidence AS (SELECT internal.z_score(level) AS z),

chosen AS (
    SELECT stratum_id
    FROM internal.usable_stratum(label)
    CROSS JOIN confidence
    WHERE z > 0
)

SELECT * EXCLUDE (stratum_id)
FROM chosen
LEFT JOIN internal.stratum USING (stratum_id)
CROSS JOIN internal.life_expectancy('chosen', (SELECT z FROM confidence))
ORDER BY age;

COMMENT ON VIEW life_expectancy IS
'Life expectancy at each age of every stratum, with its standard error and 95% limits.
Example: FROM life_expectancy WHERE area = ''DNK'' AND age = 0';
COMMENT ON MACRO TABLE life_expectancy IS
'Life expectancy of one stratum, with its standard error and limits at the confidence level.
Example: FROM life_expectancy(''DNK/2012/male'', level := 0.99)';
COMMENT ON COLUMN life_expectancy.se IS
'Standard error of ex, in years; NULL where the table is not built from counts.';
COMMENT ON COLUMN life_expectancy.lower IS 'Lower 95% confidence limit of ex.';
COMMENT ON COLUMN life_expectancy.upper IS 'Upper 95% confidence limit of ex.';
COMMENT ON COLUMN life_expectancy.unreliable IS
'Why the value should not be relied on or has no interval; NULL when nothing is wrong.';
