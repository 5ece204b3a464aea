-- What data_problem says of stale results, without the cost of its other checks.
WITH kept AS (SELECT * FROM internal.kept_schedule)

SELECT message FROM internal.stale_schedules('kept')
UNION ALL
SELECT message FROM internal.place_problem
WHERE starts_with(kind, 'stale_')
UNION ALL
SELECT message FROM internal.study_problem
WHERE kind = 'stale_study'
ORDER BY message;
