-- lx, from a radix of 100,000. Where q has rounded to 1 the hazard is constant, and exp(-nm) still
-- tells who survives.
CREATE MACRO internal.survivors(schedule, at_age, width, m, q) AS
100000 * coalesce(product(if(q < 1, 1 - q, exp(-width * m))) OVER (
    PARTITION BY schedule ORDER BY at_age ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
), 1);

-- Adds lx to rows of schedule_id, age, n, mx and qx.
CREATE MACRO internal.with_survivors(rate_relation) AS TABLE
SELECT
    *,
    internal.survivors(schedule_id, age, n, mx, qx) AS lx
FROM query_table(rate_relation);
