-- One sex's cohorts, with a column for each input table. Counts are kept where all ages have them.
SELECT
    cohort AS year,
    $sex AS sex,
    age,
    coalesce(age + n - 1, 999) AS age_to,
    deaths,
    exposure,
    if(deaths IS NULL, mx, NULL) AS mx,
    if(deaths_from = 'triangles' AND n = 1 AND mx > 0, ax, NULL) AS ax
FROM cohort_life_table(
    $source, $sex, range($from_year, $to_year + 1), from_age := $from_age, to_age := $to_age,
    deaths_from := $deaths_from, forecast := $forecast
);
