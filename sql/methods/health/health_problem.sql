-- Rows for data_problem: why a stratum's prevalence or sample size cannot be used.
CREATE VIEW internal.health_problem AS
WITH strata AS (SELECT stratum_id FROM internal.stratum_with_prevalence)

SELECT
    stratum,
    refused_age AS age,
    if(refusal IS NULL, 'warning', 'error') AS severity,
    if(refusal IS NULL, 'sample_size_unused', 'unusable_prevalence') AS kind,
    coalesce(
        refusal,
        stratum || ' has sample_size on other age groups than prevalence, so its health expectancy '
        || 'has no standard error. Load both on the same groups.'
    ) AS message
FROM internal.prevalence('strata')
WHERE refusal IS NOT NULL OR (has_sample AND respondents IS NULL);
