-- An age group at a position on the way: its chance `p` of survival, and the `years` that each who
-- enters it lives there.
CREATE MACRO internal.group_between(m1, m2, a1, a2, width, positions) AS
list_transform(
    list_transform(positions, lambda t: {
        'm': internal.mx_between(m1, m2, t), 'a': internal.ax_between(a1, a2, t)
    }),
    lambda own: {
        'p': 1 - internal.group_qx(own.m, own.a, width),
        'years': internal.person_years(1, internal.group_qx(own.m, own.a, width), own.a, width)
    }
);

-- internal.horiuchi for life expectancy alone, where one life table at each point serves all ages:
-- a move changes the years ahead of those who enter its age group, and nothing else. The eight
-- points stand side by side, since eight times the rows would take far longer to sort.
CREATE MACRO internal.horiuchi_ex(row_relation) AS TABLE
WITH both_rates AS (
    SELECT
        COLUMNS(internal.pair_columns(more := 'age|n|[ma][12]')),
        (nL2 - nL1) / 100000 AS lived,
        coalesce(max(if(n IS NULL, m2 / m1, NULL)) OVER (
            PARTITION BY area, kind, year, sex, base, other
        ), 1) AS ratio
    FROM internal.paired_rates(row_relation)
),

points AS (
    SELECT
        *,
        internal.quadrature(ratio, 1) AS points
    FROM both_rates
),

moved AS (
    SELECT
        COLUMNS(internal.pair_columns(more := 'age|n|lived')),
        internal.group_between(m1, m2, a1, a2, n, flatten(list_transform(points, lambda one: [
            one.t, one.t - internal.nudge() * one.weight, one.t + internal.nudge() * one.weight
        ]))) AS states
    FROM points
),

spread AS (
    SELECT
        * EXCLUDE (states),
        list_transform(list_zip(
            list_slice(states, 2, -1, 3), list_slice(states, 3, -1, 3)
        ), lambda two: {
            'years': two[2].years - two[1].years, 'p': two[2].p - two[1].p
        }) AS moves,
        states[1] AS point1,
        states[4] AS point2,
        states[7] AS point3,
        states[10] AS point4,
        states[13] AS point5,
        states[16] AS point6,
        states[19] AS point7,
        states[22] AS point8
    FROM moved
),

survivors AS (
    SELECT
        *,
        coalesce(product(struct_extract(COLUMNS('^point(\d)$'), 'p')) OVER (
            PARTITION BY area, kind, year, sex, base, other ORDER BY age
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ), 1) AS "entering\1" -- noqa: RF05
    FROM spread
),

ahead AS (
    SELECT
        COLUMNS(internal.pair_columns(more := 'age|n|lived|moves')),
        list_value(*COLUMNS('^entering')) AS entering,
        list_value(*COLUMNS('^point\d')) AS points,
        [
            sum(entering1 * point1.years) OVER later,
            sum(entering2 * point2.years) OVER later,
            sum(entering3 * point3.years) OVER later,
            sum(entering4 * point4.years) OVER later,
            sum(entering5 * point5.years) OVER later,
            sum(entering6 * point6.years) OVER later,
            sum(entering7 * point7.years) OVER later,
            sum(entering8 * point8.years) OVER later
        ] AS years_later
    FROM survivors
    WINDOW later AS (
        PARTITION BY area, kind, year, sex, base, other ORDER BY age DESC
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),

integrated AS (
    SELECT
        COLUMNS(internal.pair_columns(more := 'age|n|lived')),
        list_sum(list_transform(list_zip(moves, entering, points, years_later), lambda one: (
            one[2] * one[1].years + if(one[4] > 0, one[1].p * one[4] / one[3].p, 0)
        ))) / (2 * internal.nudge()) AS contribution
    FROM ahead
)

SELECT
    * EXCLUDE (lived),
    sum(lived - contribution) OVER (PARTITION BY area, kind, year, sex, base, other) AS residual
FROM integrated;
