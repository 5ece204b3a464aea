-- What stepwise and horiuchi share. A move takes one age from position `t_from` to `t_to`, while
-- lower ages stand at `t_below` and higher ones at `t_above`. Every move is made at every age, each
-- trial schedule goes through the life table, and the changes in the measure add up by `weight`.
--
-- In: internal.paired_rates of one pair, and moves numbered by move_id. Out: one row per age, with
-- `contribution` and, `for_causes`, the `per_rate` that internal.split_by_cause takes.
CREATE MACRO internal.replacements(rate_relation, move_relation, measure_name, for_causes) AS TABLE
WITH moved AS MATERIALIZED (
    SELECT
        move_id,
        COLUMNS(internal.pair_columns()),
        age,
        n,
        weight,
        t_to - t_from AS distance,
        internal.mx_between(m1, m2, t_below) AS m_below,
        internal.ax_between(a1, a2, t_below) AS a_below,
        internal.mx_between(m1, m2, t_above) AS m_above,
        internal.ax_between(a1, a2, t_above) AS a_above,
        internal.mx_between(m1, m2, t_from) AS m_from,
        internal.ax_between(a1, a2, t_from) AS a_from,
        internal.mx_between(m1, m2, t_to) AS m_to,
        internal.ax_between(a1, a2, t_to) AS a_to,
        -- per_rate is the slope between two rates at one a. Equal rates are moved a little apart.
        greatest(m_from, m_to) AS m_high,
        least(m_from, m_to, m_high * (1 - 1e-5)) AS m_low,
        least(a_from, a_to) AS a_held
    FROM query_table(move_relation)
    CROSS JOIN query_table(rate_relation)
),

trials AS (
    SELECT
        move_id,
        age AS own_age,
        (move_id * 1000 + age) * 4 + variant AS schedule_id,
        [m_from, m_to, m_low, m_high][variant + 1] AS own_m,
        if(n IS NULL, 1 / own_m, [a_from, a_to, a_held, a_held][variant + 1]) AS own_a
    FROM moved
    CROSS JOIN (SELECT unnest(range(4)) AS variant)
    WHERE for_causes OR variant < 2
),

trial_rates AS (
    SELECT
        0 AS area,
        schedule_id,
        age,
        n,
        CASE WHEN age < own_age THEN m_below WHEN age > own_age THEN m_above ELSE own_m END AS mx,
        CASE WHEN age < own_age THEN a_below WHEN age > own_age THEN a_above ELSE own_a END AS ax,
        internal.group_qx(mx, ax, n) AS qx
    FROM trials
    INNER JOIN moved USING (move_id)
),

changes AS (
    SELECT
        schedule_id // 4000 AS move_id,
        schedule_id // 4 % 1000 AS age,
        sum(outcome * [-1, 1, 0, 0][schedule_id % 4 + 1]) AS over_move,
        sum(outcome * [0, 0, -1, 1][schedule_id % 4 + 1]) AS over_rates
    FROM internal.chosen_measure('trial_rates', measure_name)
    WHERE internal.is_known(outcome)
    GROUP BY ALL
)

SELECT
    COLUMNS(internal.pair_columns()),
    age,
    n,
    sum(weight * over_move) AS contribution,
    sum(if(m_high = 0, 0, weight * distance * over_rates / (m_high - m_low))) AS per_rate
FROM moved
INNER JOIN changes USING (move_id, age)
GROUP BY ALL;
