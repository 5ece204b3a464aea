-- The strata of pydemo_plan that have no life table, and why.
SELECT
    source,
    refusal
FROM pydemo_plan
INNER JOIN internal.stratum USING (stratum)
WHERE refusal IS NOT NULL AND obstacles[1].kind <> 'closed_last_group'
ORDER BY source;
