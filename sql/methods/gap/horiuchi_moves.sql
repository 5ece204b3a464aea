-- The moves of Horiuchi's integral, for internal.replacements: a tiny one at each position of the
-- quadrature. The median has corners and the mode jumps, which derivatives would miss, so for them
-- each step is cut into ten parts that are crossed by stepwise replacement.
CREATE MACRO internal.whole_steps(asked) AS
if(
    asked::DOUBLE BETWEEN 1 AND 100 AND asked::DOUBLE % 1 = 0,
    asked::INTEGER,
    error(concat('steps is ', asked, '. Give a whole number from 1 to 100.'))
);

CREATE MACRO internal.horiuchi_moves(rate_relation, measure_name, step_count) AS TABLE
WITH parts AS (
    SELECT
        unnest(range(part_count)) / part_count AS t_from,
        unnest(range(1, part_count + 1)) / part_count AS t_to
    FROM (SELECT 10 * internal.whole_steps(step_count) AS part_count)
),

open_group AS (
    SELECT coalesce(max(if(n IS NULL, m2 / m1, NULL)), 1) AS ratio FROM query_table(rate_relation)
),

points AS (
    SELECT unnest(internal.quadrature(ratio, whole_count)) AS point
    FROM open_group
    CROSS JOIN (SELECT internal.whole_steps(step_count) AS whole_count)
),

any_moves AS (
    SELECT
        point.t AS t_below,
        point.t AS t_above,
        point.t - internal.nudge() * point.weight AS t_from,
        point.t + internal.nudge() * point.weight AS t_to,
        0.5 / internal.nudge() AS weight
    FROM points
    WHERE measure_name NOT IN ('median_age', 'modal_age')
    UNION ALL
    SELECT
        unnest([t_from, t_to]) AS t_below,
        unnest([t_to, t_from]) AS t_above,
        t_from,
        t_to,
        0.5 AS weight
    FROM parts
    WHERE measure_name IN ('median_age', 'modal_age')
)

SELECT
    *,
    row_number() OVER (ORDER BY t_from, t_below) AS move_id
FROM any_moves;
