SELECT
    count(*) FILTER (WHERE severity = 'error') AS errors,
    count(*) FILTER (WHERE severity = 'warning') AS warnings
FROM internal.problem
WHERE list_contains($areas, area) AND stratum IN (SELECT stratum FROM pydemo_series);
