-- What `pydemo list` prints: one row per stratum, of one area and year or of all.
CREATE MACRO internal.inventory(only_area, only_year) AS TABLE
SELECT
    stratum,
    array_to_string(list_sort(list_distinct(flatten(list_transform(contents, lambda one: [
        one.measure, if(one.has_triangles, 'deaths_lower_triangle', NULL)
    ])))), ' ') AS measures,
    ages[1] AS first_age,
    ages[-1] AS open_age,
    Tx[1] / lx[1] AS ex
FROM internal.stratum
WHERE
    (only_area IS NULL OR area = only_area)
    AND (only_year IS NULL OR only_year BETWEEN year AND year_to)
ORDER BY place, year, year_to, sex;
