-- The causes of one pair side by side: one row per age group and cause, with its share of each
-- side's deaths. The relation has one row of internal.cause_pair.
--
-- A cause that one side does not list is 0 there if that side's causes are complete. Otherwise it
-- may hide in that side's remainder, so it joins the remainder on both sides, and is in `merged`.
CREATE MACRO internal.paired_causes(pair_relation) AS TABLE
WITH sides AS (
    SELECT
        unnest([base_id, other_id]) AS stratum_id,
        unnest([TRUE, FALSE]) AS is_base,
        regroup_to
    FROM query_table(pair_relation)
),

side_rows AS MATERIALIZED (
    SELECT
        is_base,
        age,
        cause,
        share,
        refusal,
        lx * qx AS dx
    FROM sides
    INNER JOIN internal.cause_deaths('sides') USING (stratum_id)
),

side_facts AS (
    SELECT
        max(if(is_base AND cause = internal.remainder(), share, 0)) = 0 AS is_complete1,
        max(if(NOT is_base AND cause = internal.remainder(), share, 0)) = 0 AS is_complete2,
        min(refusal) AS refusal
    FROM side_rows
),

placed AS (
    SELECT
        is_base,
        unnest(ages) AS age,
        unnest(if(ages = regroup_to, ages, list_transform(
            ages, lambda table_age: internal.group_of(table_age, regroup_to)
        ))) AS group_age
    FROM sides
    INNER JOIN internal.status USING (stratum_id)
),

summed AS (
    SELECT
        group_age AS age,
        cause,
        bool_or(is_base) AS is_listed1,
        bool_or(NOT is_base) AS is_listed2,
        bool_or(share IS NULL) AS has_hole,
        coalesce(sum(share * dx) FILTER (WHERE is_base), 0) AS d1,
        coalesce(sum(share * dx) FILTER (WHERE NOT is_base), 0) AS d2,
        sum(dx) FILTER (WHERE is_base) AS all_d1,
        sum(dx) FILTER (WHERE NOT is_base) AS all_d2
    FROM side_rows
    INNER JOIN placed USING (is_base, age)
    WHERE group_age IS NOT NULL
    GROUP BY group_age, cause
),

judged AS (
    SELECT
        *,
        has_hole OR NOT ((is_listed1 OR is_complete1) AND (is_listed2 OR is_complete2)) AS is_merged
    FROM summed
    CROSS JOIN side_facts
)

SELECT
    age,
    if(is_merged, internal.remainder(), cause) AS cause,
    coalesce(sum(d1) / nullif(max(all_d1), 0), 0) AS share1,
    coalesce(sum(d2) / nullif(max(all_d2), 0), 0) AS share2,
    list(judged.cause) FILTER (WHERE is_merged) AS merged,
    any_value(refusal) AS refusal
FROM judged
WHERE judged.cause <> internal.remainder() OR NOT (is_complete1 AND is_complete2)
GROUP BY ALL;
