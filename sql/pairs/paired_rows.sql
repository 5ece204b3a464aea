-- Where each age of a grid stands in a finer one.
CREATE MACRO internal.positions(grid_list, age_list) AS
if(grid_list = age_list, range(1, len(age_list) + 1), list_transform(
    grid_list, lambda bound: list_position(age_list, bound)
));

CREATE MACRO internal.years_in_group(l, q, width, a_list, T_list, i, j, scale) AS
if(
    j = i + 1,
    internal.person_years(l, q, a_list[i], width),
    scale * (T_list[i] - coalesce(T_list[j], 0))
);

-- The life tables of pairs from internal.met side by side, one row per group of `bounds`, from the
-- same radix at the first of them. Each side keeps its own life table, read at its positions i and
-- j of the group's two ends, so the gap here is the gap in life_table. `ad` is the years lived in
-- the group by those who die in it. With `has_end`, T / l is temporary life expectancy.
CREATE MACRO internal.paired_rows(pair_relation, bounds) AS TABLE
WITH located AS (
    SELECT
        *,
        internal.positions(bounds, ages1) AS at1,
        internal.positions(bounds, ages2) AS at2
    FROM query_table(pair_relation)
),

by_age AS (
    SELECT
        *,
        unnest(bounds) AS age,
        unnest(bounds[2:]) - age AS n,
        unnest(at1) AS i1,
        unnest(at2) AS i2,
        unnest(at1[2:]) AS j1,
        unnest(at2[2:]) AS j2,
        100000 / lx1[at1[1]] AS scale1,
        100000 / lx2[at2[1]] AS scale2
    FROM located
),

-- The side's own q and a where nothing is summed, so that equal risks stay exactly equal.
survivors AS (
    SELECT
        *,
        scale1 * lx1[i1] AS l1,
        scale2 * lx2[i2] AS l2,
        scale1 * coalesce(lx1[j1], 0) AS next_l1,
        scale2 * coalesce(lx2[j2], 0) AS next_l2,
        scale1 * coalesce(Tx1[j1] - if(has_end, Tx1[at1[-1]], 0), 0) AS next_T1,
        scale2 * coalesce(Tx2[j2] - if(has_end, Tx2[at2[-1]], 0), 0) AS next_T2,
        if(j1 = i1 + 1, qx1[i1], 1 - next_l1 / l1) AS q1,
        if(j2 = i2 + 1, qx2[i2], 1 - next_l2 / l2) AS q2
    FROM by_age
    WHERE n IS NOT NULL OR NOT has_end
)

SELECT
    *,
    internal.years_in_group(l1, q1, n, ax1, Tx1, i1, j1, scale1) AS nL1,
    internal.years_in_group(l2, q2, n, ax2, Tx2, i2, j2, scale2) AS nL2,
    if(j1 = i1 + 1 OR q1 = 0, ax1[i1] * l1 * q1, nL1 - coalesce(n, 0) * next_l1) AS ad1,
    if(j2 = i2 + 1 OR q2 = 0, ax2[i2] * l2 * q2, nL2 - coalesce(n, 0) * next_l2) AS ad2
FROM survivors;

-- All that it reads. Every further column would add to the time that a query takes to plan.
CREATE MACRO internal.table_columns() AS
internal.pair_columns(more := 'shared|has_end|(ages|qx|ax|lx|Tx)[12]');

-- For a user's labels and options: on the finest shared ages or, if `regrouped`, on their groups.
-- Groups that start above `open_from` are taken into the one before.
CREATE MACRO internal.asked_rows(
    base_name, other_name, wanted, lowest, highest, regrouped := FALSE, open_from := NULL
) AS TABLE
WITH sides AS (SELECT * FROM internal.asked_sides(base_name, other_name, wanted, lowest, highest)),

pairs AS (
    SELECT
        COLUMNS(internal.table_columns()),
        if(regrouped, grid, list_filter(
            shared, lambda bound: bound <= greatest(shared[1], coalesce(open_from, 200))
        )) AS row_ages
    FROM internal.table_pairs('sides')
)

SELECT * FROM internal.paired_rows('pairs', row_ages);

CREATE VIEW internal.compared_row AS
WITH sides AS (SELECT * FROM internal.compared_side),

pairs AS (SELECT COLUMNS(internal.table_columns()) FROM internal.table_pairs('sides'))

SELECT * FROM internal.paired_rows('pairs', shared);
