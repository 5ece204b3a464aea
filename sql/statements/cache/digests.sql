-- Every area's digest and, if the cache lacks it, the batch to work it out in.
WITH all_hashes AS (SELECT * FROM internal.row_hash)

SELECT
    area,
    digest,
    if(is_cached, NULL, sum(row_count) OVER (PARTITION BY is_cached ORDER BY area) // $batch_rows)
        AS batch
FROM (
    SELECT
        *,
        (area, digest) IN (SELECT (area, digest) FROM internal.cache) AS is_cached
    FROM internal.digests('all_hashes')
);
