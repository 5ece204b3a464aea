-- One sex's forecast, as rows of input.mx.
WITH options AS (
    SELECT * FROM internal.trend_options(
        $source, $sex, $from_year, $to_year, coalesce($fit, 'poisson'), $from_age, $to_age,
        $open_age, $fit_groups, 'andreev-kingkade', start := coalesce($jump_off, 'fit')
    )
)

SELECT
    year,
    asked_sex AS sex,
    unnest(ages[:group_count]) AS age,
    coalesce(unnest(ages[2:]) - 1, 999) AS age_to,
    unnest(paths[1][:group_count]) AS mx
FROM pydemo_forecast('options', $source, $last_year)
WHERE internal.unless_refused(coarse_fault)
ORDER BY year, age;
