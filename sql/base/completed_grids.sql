-- One row per distinct (ages, widths) of a relation: the grid with every absent age put back.
-- `ages` ascend; a width is 0 where the source gave only a lower bound, and 999 for "and over".
--
-- Bare lower bounds cannot tell a wide group from a lost row. A wide group counts as a lost row
-- when it interrupts a run of equal groups, or breaks a grid of mostly single or five-year ages
-- in any way but closing it with two or more groups of 5, 10, ... years.
CREATE MACRO internal.completed_grids(source_relation) AS TABLE
WITH distinct_grids AS (
    SELECT
        *,
        row_number() OVER () AS grid_id
    FROM (SELECT DISTINCT
        ages,
        widths
    FROM query_table(source_relation))
),

age_groups AS (
    SELECT
        *,
        unnest(ages) AS age,
        unnest(widths) AS width,
        unnest(ages[2:]) - age AS gap
    FROM distinct_grids
),

usual_gaps AS (
    SELECT
        grid_id,
        CASE
            WHEN count_if(gap = 1) >= greatest(3, count(gap) / 2) THEN 1
            WHEN count_if(gap = 5) >= greatest(3, count(gap) / 2) THEN 5
        END AS usual
    FROM age_groups
    GROUP BY grid_id
),

neighbours AS (
    SELECT
        *,
        lag(gap) OVER by_age AS gap_before,
        lead(gap) OVER by_age AS gap_after,
        max(if(gap = usual, age, NULL)) OVER grid > age AS usual_resumes,
        count_if(gap > usual) OVER grid AS wide_groups
    FROM age_groups
    INNER JOIN usual_gaps USING (grid_id)
    WINDOW grid AS (PARTITION BY grid_id), by_age AS (PARTITION BY grid_id ORDER BY age)
),

absent AS (
    SELECT
        *,
        CASE
            WHEN width BETWEEN 1 AND 998 AND coalesce(gap > width, TRUE) THEN [age + width]
            WHEN width > 0 THEN []
            WHEN gap_before = gap_after AND gap > gap_after AND gap % gap_after = 0
                THEN range(age + gap - gap_after, age, -gap_after)
            WHEN gap > usual AND (usual_resumes OR gap % 5 > 0 OR wide_groups = 1)
                THEN range(age + gap - usual, age, -usual)
            ELSE []
        END AS absent_ages
    FROM neighbours
)

SELECT
    any_value(ages) AS ages,
    any_value(widths) AS widths,
    list_sort(any_value(ages) || flatten(list(absent_ages)))::INTEGER[] AS grid,
    min(age) FILTER (WHERE width > gap OR gap = 0) AS overlap_at
FROM absent
GROUP BY grid_id;
