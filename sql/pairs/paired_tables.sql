-- internal.paired_rows with l and T at the next age, which are 0 in the open group. With `has_end`,
-- the open group and the years lived in it are left out, and T / l is temporary life expectancy.
CREATE MACRO internal.paired_tables(pair_relation, has_end) AS TABLE
WITH cut_short AS (
    SELECT
        *,
        lead(l1, 1, 0) OVER upward AS next_l1,
        lead(l2, 1, 0) OVER upward AS next_l2,
        coalesce(sum(if(has_end AND n IS NULL, 0, nL1)) OVER above, 0) AS next_T1,
        coalesce(sum(if(has_end AND n IS NULL, 0, nL2)) OVER above, 0) AS next_T2
    FROM internal.paired_rows(pair_relation)
    WINDOW
        upward AS (ORDER BY age),
        above AS (ORDER BY age ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)
)

SELECT * FROM cut_short
WHERE NOT has_end OR n IS NOT NULL;
