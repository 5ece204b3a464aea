-- An age group's m, a and q on the way from the base (t = 0) to the other (t = 1).
CREATE MACRO internal.mx_between(m1, m2, t) AS (1 - t) * m1 + t * m2;

-- It is 1 / a that moves evenly. So a m < 1 all the way, and a = 1 / m in the open group.
CREATE MACRO internal.ax_between(a1, a2, t) AS
if(a1 * a2 = 0, (1 - t) * a1 + t * a2, a1 * a2 / ((1 - t) * a2 + t * a1));

CREATE MACRO internal.group_qx(m, a, width) AS
if(width IS NULL, 1, internal.qx_from_mx(m, a, width));

-- Rows of internal.paired_rates with a position `t`, as the rows that the life table takes.
CREATE MACRO internal.schedules_between(position_relation) AS TABLE
SELECT
    *,
    internal.mx_between(m1, m2, t) AS mx,
    internal.ax_between(a1, a2, t) AS ax,
    internal.group_qx(mx, ax, n) AS qx
FROM query_table(position_relation);
