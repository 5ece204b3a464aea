-- What data_problem says of stale results, without the cost of its other checks.
SELECT message FROM internal.kept_problems('kept_schedule')
UNION ALL
SELECT message FROM internal.study_problem
WHERE kind = 'stale_study'
ORDER BY message;
