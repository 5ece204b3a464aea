-- In order of area, so that a look-up skips the rest of the table without an index.
INSERT INTO internal.cache BY NAME
WITH all_digests AS (SELECT * FROM pydemo_digests)

SELECT * FROM internal.uncached('all_digests')
WHERE area BETWEEN $first AND $last
ORDER BY area, stratum;
