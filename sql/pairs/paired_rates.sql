-- internal.paired_tables with each side's m and a. Where nobody dies, a is the other side's.
CREATE MACRO internal.paired_rates(pair_relation, has_end) AS TABLE
WITH own_rates AS (
    SELECT
        *,
        l1 * q1 / nL1 AS m1,
        l2 * q2 / nL2 AS m2,
        ad1 / nullif(l1 * q1, 0) AS own_a1,
        ad2 / nullif(l2 * q2, 0) AS own_a2
    FROM internal.paired_tables(pair_relation, has_end)
)

SELECT
    * EXCLUDE (own_a1, own_a2),
    coalesce(own_a1, own_a2, n / 2) AS a1,
    coalesce(own_a2, own_a1, n / 2) AS a2
FROM own_rates;
