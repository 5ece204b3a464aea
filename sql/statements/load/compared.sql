-- The stored series of the strata being loaded, each beside the new one of its name, if any.
WITH near_rows AS (
    SELECT * FROM internal.input_row
    WHERE area IN (SELECT area FROM pydemo_series)
),

stored AS (
    SELECT * FROM internal.series_of('near_rows')
    WHERE stratum IN (SELECT stratum FROM pydemo_series)
),

compared AS (
    SELECT
        stored.*,
        position,
        stored.ages <> new.ages OR stored.lower_triangles <> new.lower_triangles OR if(
            stored.lower_triangles IS NULL,
            stored.amounts <> new.amounts,
            -- Two triangles may miss their sum in its last digit.
            TRUE IN list_transform(list_zip(stored.amounts, new.amounts), lambda two: coalesce(
                abs(two[1] - two[2]) > 1e-15 * two[1], two[1] IS DISTINCT FROM two[2]
            ))
        ) AS differs,
        (stored.lower_triangles IS NULL AND new.lower_triangles IS NOT NULL)
        OR new.says_open > stored.says_open AS says_more
    FROM stored
    LEFT JOIN pydemo_series AS new USING (stratum, measure, cause)
)

-- Replacing a measure by cause replaces its whole list of causes, or renamed ones would count
-- twice.
SELECT
    * EXCLUDE (differs),
    position IS NOT NULL AND coalesce(differs, FALSE) AS differs,
    if(
        position IS NULL,
        $replace AND cause <> '' AND (stratum, measure) IN (
            SELECT (stratum, measure) FROM pydemo_series
            WHERE cause <> ''
        ),
        coalesce(differs, FALSE) OR says_more
    ) AS is_outdated
FROM compared;
