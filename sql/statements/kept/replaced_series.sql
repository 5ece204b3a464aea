-- The series that make room for pydemo_plan. Only kept ones go; the load refuses to overwrite
-- others.
WITH replaced AS (
    SELECT
        stratum AS label,
        measures
    FROM internal.kept_stratum
    SEMI JOIN pydemo_plan USING (stratum)
)

SELECT series.*
FROM internal.series_near('replaced') AS series
INNER JOIN replaced ON stratum = label
WHERE list_contains(measures, measure);
