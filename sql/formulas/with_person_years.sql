-- Chiang's L: the years lived in a group by its survivors and by those who die in it.
CREATE MACRO internal.person_years(l, q, a, width) AS l * (coalesce(width, 0) * (1 - q) + a * q);

-- Adds dx, nLx, Tx and ex to rows of area, schedule_id, age, n, qx, ax and lx.
CREATE MACRO internal.with_person_years(survivor_relation) AS TABLE
SELECT
    *,
    lx * qx AS dx,
    internal.person_years(lx, qx, ax, n) AS nLx,
    sum(nLx) OVER (
        PARTITION BY area, schedule_id ORDER BY age
        ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING
    ) AS Tx,
    Tx / lx AS ex
FROM query_table(survivor_relation);
