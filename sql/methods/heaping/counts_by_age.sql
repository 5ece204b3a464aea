-- Every series of counts in which ages can heap. Deaths by cause are taken together.
CREATE VIEW internal.counts_by_age AS
SELECT
    stratum_id,
    measure,
    ages,
    amounts
FROM internal.series
WHERE cause = '' AND measure IN ('deaths', 'exposure', 'population', 'population_jan1')
UNION ALL
SELECT
    stratum_id,
    'deaths' AS measure,
    ages,
    deaths AS amounts
FROM internal.counts
WHERE stratum_id IN (
    SELECT stratum_id FROM internal.series
    WHERE measure = 'deaths'
    GROUP BY stratum_id
    HAVING min(cause) <> ''
);
