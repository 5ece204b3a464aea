-- The life tables of one pair side by side, one row per age group, from the same radix at the
-- first age that they share. 1 is the base and 2 the other; `ad` is the years lived in the group
-- by those who die in it.
--
-- The relation has one row: base_id, other_id, regroup_to. Each side keeps its own life table and
-- is summed to the grid, so that the gap here is the gap in life_table. Views call this in a
-- lateral join, which adds the pair to every group and partition and picks its rows first.
CREATE MACRO internal.paired_rows(pair_relation) AS TABLE
WITH sides AS (
    SELECT
        unnest([base_id, other_id]) AS stratum_id,
        unnest([TRUE, FALSE]) AS is_base,
        regroup_to::INTEGER[] AS regroup_to
    FROM query_table(pair_relation)
),

starts AS (
    SELECT
        is_base,
        100000 / lx AS to_radix
    FROM sides
    INNER JOIN internal.schedule USING (stratum_id)
    WHERE regroup_to[1] > 0 AND age = regroup_to[1]
),

side_rows AS (
    SELECT
        is_base,
        if(regroup_to IS NULL, age, internal.group_of(age, regroup_to)) AS first_age,
        age + coalesce(n, 999) AS end_age,
        qx,
        lx * coalesce(to_radix, 1) AS l,
        l * qx AS d,
        (age - first_age + ax) * d AS ad,
        internal.person_years(l, qx, ax, n) AS nL
    FROM sides
    LEFT JOIN internal.schedule USING (stratum_id)
    LEFT JOIN starts USING (is_base)
),

side_by_side AS (
    SELECT
        first_age AS age,
        if(max(end_age) < 999, max(end_age) - first_age, NULL) AS n,
        max(if(is_base, l, 0)) AS l1,
        max(if(is_base, 0, l)) AS l2,
        sum(if(is_base, ad, 0)) AS ad1,
        sum(if(is_base, 0, ad)) AS ad2,
        sum(if(is_base, nL, 0)) AS nL1,
        sum(if(is_base, 0, nL)) AS nL2,
        -- The stored q where nothing was summed, so that equal risks stay exactly equal.
        if(count(*) = 2, max(if(is_base, qx, 0)), sum(if(is_base, d, 0)) / l1) AS q1,
        if(count(*) = 2, max(if(is_base, 0, qx)), sum(if(is_base, 0, d)) / l2) AS q2
    FROM side_rows
    GROUP BY first_age
)

SELECT * REPLACE (if(n IS NULL, 1, q1) AS q1, if(n IS NULL, 1, q2) AS q2)
FROM side_by_side
WHERE age IS NOT NULL; -- rows below the first shared age have no group
