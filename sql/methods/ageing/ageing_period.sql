-- Every period that the ageing views try, with why they leave it, or some of its effects, out.
CREATE VIEW ageing_period AS
SELECT * FROM internal.cohort_period AS periods
CROSS JOIN LATERAL (
    WITH arguments AS (
        SELECT * FROM internal.cohort_request(
            periods.place, periods.from_year, periods.to_year, raising := FALSE
        )
    ),

    request AS (SELECT * FROM internal.ageing_request('arguments', 'any', NULL))

    SELECT
        refusal IS NULL AS has_effect,
        refusal IS NULL AND run.depth = 2 AS has_factors,
        coalesce(refusal, run.lacking) AS message
    FROM internal.cohort_plan('request')
);

COMMENT ON VIEW ageing_period IS
'The periods of five and ten years that the ageing views cover, and what each still lacks.
Example: FROM ageing_period WHERE NOT has_factors';
COMMENT ON COLUMN ageing_period.from_year IS 'The 1 January that the period starts on.';
COMMENT ON COLUMN ageing_period.to_year IS 'The 1 January that the period ends on.';
COMMENT ON COLUMN ageing_period.has_effect IS 'Whether the period is in the view ageing.';
COMMENT ON COLUMN ageing_period.has_factors IS
'Whether all of its effects are known, by rates and by factor.';
COMMENT ON COLUMN ageing_period.message IS 'What to load; NULL when nothing is lacking.';
