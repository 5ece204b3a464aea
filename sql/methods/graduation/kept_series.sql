-- All that kept strata hold, as rows of source, measure, cause, ages and amounts. To the series
-- that a method made it adds what lets every view work on them: counts, causes and prevalence.
CREATE MACRO internal.kept_series(made_relation, method_name) AS TABLE
WITH made AS (
    SELECT
        stratum_id,
        series.*
    FROM query_table(made_relation) AS series
    INNER JOIN internal.stratum ON source = stratum
),

made_rates AS (
    SELECT
        *,
        method_name = 'graduate' AS is_graduated
    FROM made
    WHERE measure = 'mx'
),

own AS MATERIALIZED (
    SELECT * FROM made
    WHERE measure <> 'mx'
    UNION ALL BY NAME
    SELECT * FROM internal.stored_rates('made_rates')
),

inherited AS (
    SELECT
        source,
        measure,
        ages,
        amounts
    FROM (SELECT DISTINCT
        stratum_id,
        source
    FROM made)
    INNER JOIN internal.series USING (stratum_id)
    WHERE
        measure IN ('prevalence', 'sample_size')
        OR (measure IN ('exposure', 'population') AND stratum_id NOT IN (
            SELECT own.stratum_id FROM own
            WHERE own.measure IN ('exposure', 'population')
        ))
),

mortality AS (
    SELECT * FROM own
    WHERE measure IN ('deaths', 'mx')
    QUALIFY row_number() OVER (PARTITION BY stratum_id ORDER BY measure) = 1
),

-- Each cause keeps its observed share of the deaths at each age.
causes AS (
    SELECT
        stratum_id,
        cause,
        list(age ORDER BY age) AS share_ages,
        list(coalesce(share, 0) ORDER BY age) AS shares,
        bool_or(count(fault) > 0) OVER (PARTITION BY stratum_id) AS is_faulty
    FROM internal.cause_shares('mortality')
    GROUP BY stratum_id, cause
)

SELECT * EXCLUDE (stratum_id) FROM own
UNION ALL BY NAME
SELECT * FROM inherited
UNION ALL BY NAME
SELECT
    source,
    measure,
    cause,
    ages,
    list_transform(amounts, lambda amount, i: (
        amount * coalesce(shares[len(list_filter(share_ages, lambda bound: bound <= ages[i]))], 0)
    )) AS amounts
FROM mortality
INNER JOIN causes USING (stratum_id)
WHERE cause <> internal.remainder() AND NOT is_faulty;
