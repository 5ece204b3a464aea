-- lx, from a radix of 100,000. Where q has rounded to 1 the hazard is constant, and exp(-nm) still
-- tells who survives.
CREATE MACRO internal.survivors(in_area, schedule, at_age, width, m, q) AS
100000 * coalesce(product(if(q < 1, 1 - q, exp(-width * m))) OVER (
    PARTITION BY in_area, schedule ORDER BY at_age ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
), 1);

-- Adds lx to rows of area, schedule_id, age, n, mx and qx.
CREATE MACRO internal.with_survivors(rate_relation) AS TABLE
SELECT
    *,
    internal.survivors(area, schedule_id, age, n, mx, qx) AS lx
FROM query_table(rate_relation);
