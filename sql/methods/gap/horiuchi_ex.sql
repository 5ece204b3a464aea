-- internal.horiuchi for life expectancy alone, where one life table at each point serves all ages:
-- a move changes the years ahead of those who enter its age group, and nothing else.
CREATE MACRO internal.horiuchi_ex(row_relation) AS TABLE
WITH both_rates AS (
    SELECT
        *,
        coalesce(max(if(n IS NULL, m2 / m1, NULL)) OVER (
            PARTITION BY area, kind, year, sex, base, other
        ), 1) AS ratio
    FROM internal.paired_rates(row_relation)
),

points AS (
    SELECT
        *,
        { 'point': t, 'base': base, 'other': other, 'kind': kind, 'year': year } AS schedule_id
    FROM internal.quadrature('both_rates', 1)
),

point_rates AS (SELECT * FROM internal.schedules_between('points')),

point_survivors AS (SELECT * FROM internal.with_survivors('point_rates')),

-- Read back from the windows' key, these columns let a filter through.
nudged AS (
    SELECT
        * REPLACE (
            schedule_id.base AS base, schedule_id.other AS other,
            schedule_id.kind AS kind, schedule_id.year AS year
        ),
        if(qx < 1, (Tx - nLx) / (lx * (1 - qx)), 0) AS next_ex,
        internal.ax_between(a1, a2, t - nudge) AS a_from,
        internal.ax_between(a1, a2, t + nudge) AS a_to,
        internal.group_qx(internal.mx_between(m1, m2, t - nudge), a_from, n) AS q_from,
        internal.group_qx(internal.mx_between(m1, m2, t + nudge), a_to, n) AS q_to
    FROM internal.with_person_years('point_survivors')
),

integrated AS (
    SELECT
        COLUMNS(internal.pair_columns()),
        age,
        n,
        any_value(nL2 - nL1) / 100000 AS lived,
        sum(t_weight / (2 * nudge) * (
            internal.person_years(lx, q_to, a_to, n) - internal.person_years(lx, q_from, a_from, n)
            + lx * (q_from - q_to) * next_ex
        )) / 100000 AS contribution
    FROM nudged
    GROUP BY ALL
)

SELECT
    * EXCLUDE (lived),
    sum(lived - contribution) OVER (PARTITION BY area, kind, year, sex, base, other) AS residual
FROM integrated;
