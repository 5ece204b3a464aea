-- Rows for data_problem: why a stratum's causes cannot be used, and what is assumed of them.
CREATE VIEW internal.cause_problem AS
WITH strata AS (SELECT stratum_id FROM internal.stratum_with_causes),

sources AS MATERIALIZED (SELECT * FROM internal.cause_sources('strata')),

-- Every load reads this view, so a quick test on the lists picks the strata to go through by age.
suspects AS (
    SELECT stratum_id FROM sources
    WHERE CASE
        WHEN grid_fault IS NOT NULL THEN TRUE
        WHEN list_bool_or(list_transform(parts, lambda part: (
            part.cause = internal.remainder() OR list_count(part.amounts) < len(part.amounts)
        ))) THEN TRUE
        WHEN total IS NULL THEN FALSE
        WHEN list_bool_or(list_transform(parts, lambda part: part.ages <> total.ages)) THEN TRUE
        ELSE list_min(list_reduce(
            list_transform(parts, lambda part: part.amounts),
            lambda rest, amounts: list_transform(
                list_zip(rest, amounts), lambda two: coalesce(two[1], -1) - two[2]
            ),
            list_transform(total.amounts, lambda amount: amount * (1 + 1e-9))
        )) < 0
    END
),

findings AS (
    SELECT
        stratum,
        age,
        if(fault IS NULL, 'warning', 'error') AS severity,
        coalesce(fault, 'missing_cause_value') AS kind,
        coalesce(internal.cause_fault_message(stratum, fault, age, known, total), format(
            '{} has no value for {} at age {}, where its causes are not complete, so it is part '
            || 'of the remainder there. Load 0 if nobody died of it.', stratum, cause, age
        )) AS message
    FROM internal.cause_shares('suspects')
    WHERE fault IS NOT NULL OR share IS NULL
)

SELECT
    stratum,
    min(age) AS age,
    severity,
    kind,
    first(message ORDER BY findings.age, message) AS message
FROM findings
GROUP BY stratum, severity, kind
UNION ALL
SELECT
    stratum,
    NULL AS age,
    'note' AS severity,
    'causes_taken_as_complete' AS kind,
    stratum || ' has deaths by cause but none for all causes, so its causes are taken to cover '
    || 'every death of its published life table. If they do not, load all-cause deaths.' AS message
FROM sources
WHERE measure = 'deaths' AND basis <> 'counts' AND total IS NULL;
