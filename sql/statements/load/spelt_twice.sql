-- The first new name that differs from another only in case or spacing. The causes of a stratum
-- that is being replaced are on their way out.
WITH stored AS (
    SELECT DISTINCT dataset, area, subgroup, year, year_to, sex, measure, cause -- noqa: LT09
    FROM internal.input_row
),

every_name AS (
    SELECT DISTINCT
        dataset,
        area,
        subgroup,
        if($replace AND (
            internal.stratum_label(
                internal.place_label(dataset, area, subgroup), year, year_to, sex
            ),
            measure
        ) IN (
            SELECT (stratum, measure) FROM pydemo_series
            WHERE cause <> ''
        ), '', cause) AS cause,
        NULL AS position
    FROM stored
    UNION ALL
    SELECT
        dataset,
        area,
        subgroup,
        cause,
        min(position) AS position
    FROM pydemo_series
    GROUP BY ALL
)

SELECT
    min(position) AS first_position,
    field,
    spelling,
    any_value(other_spelling) AS other_spelling
FROM internal.spelt_twice('every_name')
GROUP BY field, scope, spelling
HAVING count(position) = count(*)
ORDER BY first_position DESC
LIMIT 1;
