-- The cache is current here, and quicker to plan than internal.problem. That adds only what follows
-- from saved comparisons and kept schedules.
WITH cached AS (SELECT * FROM internal.cache),

strata AS (SELECT * FROM internal.as_strata('cached')),

own_problems AS (SELECT * FROM internal.own_problems('strata'))

SELECT
    count(*) FILTER (WHERE severity = 'error') AS errors,
    count(*) FILTER (WHERE severity = 'warning') AS warnings
FROM own_problems
WHERE list_contains($areas, area) AND stratum IN (SELECT stratum FROM pydemo_series);
