-- The periods that the views cover: five and ten years from every 1 January with a population.
CREATE VIEW internal.cohort_period AS
WITH dated AS (
    SELECT DISTINCT
        place,
        dataset,
        area,
        subgroup,
        year
    FROM internal.series
    WHERE measure = 'population_jan1'
),

with_ends AS (
    SELECT
        * EXCLUDE (year),
        year AS from_year,
        list(year)
            OVER (PARTITION BY place ORDER BY year RANGE BETWEEN 5 FOLLOWING AND 10 FOLLOWING)
            AS later_years
    FROM dated
)

SELECT
    * EXCLUDE (later_years),
    unnest(list_filter(later_years, lambda later: (later - from_year) % 5 = 0)) AS to_year
FROM with_ends;
