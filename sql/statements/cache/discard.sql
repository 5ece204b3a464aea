DELETE FROM internal.cache
WHERE area NOT IN (
    SELECT area FROM pydemo_digests
    WHERE batch IS NULL
);
