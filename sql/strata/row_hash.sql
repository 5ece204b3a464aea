-- A hash of every input row. Should another DuckDB hash otherwise, the cache just goes unused.
-- noqa: disable=LT09
CREATE VIEW internal.row_hash AS
SELECT area, hash(*COLUMNS(*), 1) AS row_hash FROM input.deaths
UNION ALL
SELECT area, hash(*COLUMNS(*), 2) AS row_hash FROM input.population
UNION ALL
SELECT area, hash(*COLUMNS(*), 3) AS row_hash FROM input.exposure
UNION ALL
SELECT area, hash(*COLUMNS(*), 4) AS row_hash FROM input.births
UNION ALL
SELECT area, hash(*COLUMNS(*), 5) AS row_hash FROM input.mx
UNION ALL
SELECT area, hash(*COLUMNS(*), 6) AS row_hash FROM input.qx
UNION ALL
SELECT area, hash(*COLUMNS(*), 7) AS row_hash FROM input.lx
UNION ALL
SELECT area, hash(*COLUMNS(*), 8) AS row_hash FROM input.ax
UNION ALL
SELECT area, hash(*COLUMNS(*), 9) AS row_hash FROM input.prevalence
UNION ALL
SELECT area, hash(*COLUMNS(*), 10) AS row_hash FROM input.sample_size;
