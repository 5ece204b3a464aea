-- The series that each stratum's mortality is built from: one row per stratum and term, with the
-- term's `role` and `weight`. Causes stand in for a total that is not given. Exposure is taken as
-- given, else from the mid-period population, else from the 1 January stocks of every year.
CREATE MACRO internal.terms(strata_relation) AS TABLE
WITH inventory AS (
    SELECT
        stratum_id,
        list(measure) FILTER (WHERE cause = '') AS totals
    FROM internal.series
    SEMI JOIN query_table(strata_relation) USING (stratum_id)
    GROUP BY stratum_id
),

-- A stock that is not loaded stays here as a term without ages.
stocks_needed AS (
    SELECT
        strata.*,
        unnest(range(year, year_to + 2)) AS stock_year
    FROM query_table(strata_relation) AS strata
    INNER JOIN inventory USING (stratum_id)
    WHERE NOT list_has_any(coalesce(totals, []), ['exposure', 'population'])
),

stocks AS (
    SELECT
        place,
        sex,
        year AS stock_year,
        ages,
        amounts
    FROM query_table(strata_relation)
    INNER JOIN internal.series USING (stratum_id)
    WHERE measure = 'population_jan1'
)

SELECT
    stratum_id,
    if(measure = 'population', 'exposure', measure) AS role,
    if(measure = 'population', year_to - year + 1, 1)::DOUBLE AS weight,
    NULL::BIGINT AS stock_year,
    ages,
    amounts
FROM query_table(strata_relation)
INNER JOIN inventory USING (stratum_id)
INNER JOIN internal.series USING (stratum_id)
WHERE
    measure IN ('deaths', 'exposure', 'population', 'mx', 'qx', 'lx', 'ax')
    AND (cause = '' OR NOT list_contains(coalesce(totals, []), measure))
    AND (measure <> 'population' OR NOT list_contains(totals, 'exposure'))
UNION ALL
SELECT
    stratum_id,
    'exposure' AS role,
    if(stock_year IN (year, year_to + 1), 0.5, 1) AS weight,
    stock_year,
    ages,
    amounts
FROM stocks_needed
LEFT JOIN stocks USING (place, sex, stock_year);
