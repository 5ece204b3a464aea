-- One sex's cohorts, with a column for each input table. Counts are kept where all ages have them.
WITH cohorts AS (
    SELECT
        *,
        bool_and(deaths IS NOT NULL) OVER (PARTITION BY cohort) AS is_counted
    FROM cohort_life_table(
        $source, $sex, range($from_year, $to_year + 1), from_age := $from_age, to_age := $to_age,
        deaths_from := $deaths_from, forecast := $forecast
    )
)

SELECT
    cohort AS year,
    $sex AS sex,
    age,
    coalesce(age + n - 1, 999) AS age_to,
    if(is_counted, deaths, NULL) AS deaths,
    if(is_counted, exposure, NULL) AS exposure,
    if(is_counted, NULL, mx) AS mx,
    if(deaths_from = 'triangles' AND n = 1 AND mx > 0, ax, NULL) AS ax
FROM cohorts
ORDER BY cohort, age;
