-- The settled rows of one stratum, with deaths and exposure on the groups of its life table.
-- Both are NULL where the table is not built from counts. The relation has one row: stratum_id.
CREATE MACRO internal.counted_rows(stratum_relation) AS TABLE
WITH cells AS (
    SELECT
        unnest(status.ages) AS age,
        unnest(internal.summed_to_grid(deaths, stored.ages, status.ages)) AS deaths,
        unnest(internal.summed_to_grid(exposure, stored.ages, status.ages)) AS exposure
    FROM (SELECT stratum_id FROM query_table(stratum_relation))
    INNER JOIN internal.status AS status USING (stratum_id)
    INNER JOIN internal.counts AS stored USING (stratum_id)
    WHERE basis = 'counts'
)

SELECT
    0 AS schedule_id,
    age,
    n,
    mx,
    qx,
    ax,
    lx,
    deaths,
    exposure
FROM (SELECT stratum_id FROM query_table(stratum_relation))
INNER JOIN internal.schedule USING (stratum_id)
LEFT JOIN cells USING (age);
