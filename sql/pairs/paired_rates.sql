-- The columns of internal.paired_rows without the sides' lists, which are too large to keep by age.
CREATE MACRO internal.paired_columns() AS
internal.pair_columns(more := 'age|n|causes|(next_)?(l|q|nL|ad|T|counted)[12]');

-- Those with each side's m and a. Where nobody dies, a is the other side's.
CREATE MACRO internal.paired_rates(row_relation) AS TABLE
WITH own_rates AS (
    SELECT
        COLUMNS(internal.paired_columns()),
        l1 * q1 / nL1 AS m1,
        l2 * q2 / nL2 AS m2,
        ad1 / nullif(l1 * q1, 0) AS own_a1,
        ad2 / nullif(l2 * q2, 0) AS own_a2
    FROM query_table(row_relation)
)

SELECT
    * EXCLUDE (own_a1, own_a2),
    coalesce(own_a1, own_a2, n / 2) AS a1,
    coalesce(own_a2, own_a1, n / 2) AS a2
FROM own_rates;
