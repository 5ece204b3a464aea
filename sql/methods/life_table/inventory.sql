-- What `pydemo list` prints: one row per stratum, of one area and year or of all.
CREATE MACRO internal.inventory(only_area, only_year) AS TABLE
WITH loaded AS (
    SELECT
        stratum_id,
        array_to_string(list_sort(list(DISTINCT measure)), ' ') AS measures
    FROM internal.series
    GROUP BY stratum_id
),

first_rows AS (
    SELECT
        stratum,
        min(age) AS first_age,
        max(age) AS open_age,
        arg_min(ex, age) AS ex
    FROM life_table
    WHERE only_area IS NULL OR area = only_area
    GROUP BY stratum
)

SELECT
    stratum,
    measures,
    first_age,
    open_age,
    ex
FROM internal.stratum
INNER JOIN loaded USING (stratum_id)
LEFT JOIN first_rows USING (stratum)
WHERE
    (only_area IS NULL OR area = only_area)
    AND (only_year IS NULL OR only_year BETWEEN year AND year_to)
ORDER BY place, year, year_to, sex;
