-- In order of area, so that a look-up skips the rest of the table without an index.
INSERT INTO internal.cache BY NAME
WITH one_batch AS (
    SELECT * FROM pydemo_digests
    WHERE batch = $batch
)

SELECT * FROM internal.uncached('one_batch')
ORDER BY area, stratum;
