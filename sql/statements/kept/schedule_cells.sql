-- The series of pydemo_new as the cells of a tidy file. A closed population has no open one.
WITH cells AS (
    SELECT
        $dataset AS dataset,
        area,
        subgroup,
        sex,
        measure,
        cause,
        concat(year, '-' || nullif(year_to, year)) AS year,
        unnest(ages) || coalesce('-' || (unnest(ages[2:]) - 1), '+') AS age,
        unnest(amounts) AS amount
    FROM pydemo_new
)

SELECT * FROM cells
WHERE amount IS NOT NULL OR NOT ends_with(age, '+');
