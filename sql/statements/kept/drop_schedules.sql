-- Makes room for pydemo_plan. Only series that were kept go; the load refuses to overwrite others.
DELETE FROM internal.series
WHERE (stratum_id, measure) IN (
    SELECT (stratum_id, unnest(measures))
    FROM internal.kept_stratum
    INNER JOIN internal.stratum USING (stratum)
    SEMI JOIN pydemo_plan USING (stratum)
    SEMI JOIN kept_schedule USING (stratum)
);

DELETE FROM internal.kept_stratum
WHERE stratum NOT IN (SELECT stratum FROM kept_schedule);
