-- Every area's digest and, if the cache lacks it, the batch to work it out in.
WITH hashes AS (SELECT * FROM internal.row_hash)

SELECT
    area,
    digest,
    if(is_cached, NULL, divide(sum(row_count) OVER so_far, $batch_rows)) AS batch
FROM internal.digests('hashes')
LEFT JOIN (
    SELECT DISTINCT
        area,
        digest,
        TRUE AS is_cached
    FROM internal.cache
) USING (area, digest)
WINDOW so_far AS (PARTITION BY is_cached ORDER BY area);
