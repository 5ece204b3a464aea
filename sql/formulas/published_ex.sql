-- What a published table's ex or Tx says beyond its q or l: the years lived in the open group, and
-- in wide ones. In narrow groups their rounding would outweigh that.
--
-- In: the lists ages, mx, qx, lx, ax, ex and Tx. Adds `given_ax`, which is ax with its gaps filled,
-- and the publisher's `first_ex`.
CREATE MACRO internal.with_published_ex(table_relation) AS TABLE
-- Without lx, the radix is the power of ten that the first group's years point to.
WITH with_survivors AS (
    SELECT
        *,
        coalesce(lx, if(Tx[1] > Tx[2], list_transform(qx, lambda q, i: (
            pow(10, round(log10((Tx[1] - Tx[2]) / (ages[2] - ages[1]))))
            * coalesce(list_product(list_transform(qx[1:i - 1], lambda before: 1 - before)), 1)
        )), NULL)) AS alive
    FROM query_table(table_relation)
),

by_age AS (
    SELECT
        * EXCLUDE (alive),
        if(coalesce(ex, Tx) IS NULL, NULL, list_transform(ages, lambda bound, i: {
            'n': ages[i + 1] - bound,
            'e': coalesce(ex[i], Tx[i] / nullif(alive[i], 0)),
            'p': coalesce(1 - qx[i], lx[i + 1] / nullif(lx[i], 0))
        })) AS cells
    FROM with_survivors
),

implied AS (
    SELECT
        *,
        list_transform(cells, lambda cell, i: CASE
            WHEN cell.p = 0 THEN cell.e
            WHEN cell.n IS NULL AND cell.e IS NOT NULL THEN cell.e
            -- The ex of a closed last group tells what its survivors have left.
            WHEN cell.n IS NULL AND cells[i - 1].p > 0
                THEN (cells[i - 1].e - cells[i - 1].n * (1 + cells[i - 1].p) / 2) / cells[i - 1].p
            WHEN cell.n > 5 AND cell.p <= 0.98
                THEN (cell.e - cell.p * (cell.n + cells[i + 1].e)) / (1 - cell.p)
        END) AS implied_ax
    FROM by_age
)

SELECT
    * EXCLUDE (cells, implied_ax),
    coalesce(list_transform(implied_ax, lambda a, i: coalesce(ax[i], if(
        a > 0 AND (i = len(ages) OR (a < cells[i].n AND coalesce(a * mx[i] < 1, TRUE))), a, NULL
    ))), ax) AS given_ax,
    cells[1].e AS first_ex
FROM implied;

-- Whether two life expectancies differ by more than the publisher's last digit, and the 0.03 years
-- that rounded inputs and other rules for a can add to it.
CREATE MACRO internal.differs_from_published(computed_ex, published_ex) AS
abs(computed_ex - published_ex)
> 0.03 + if(abs(published_ex - round(published_ex, 1)) < 1e-9, 0.05, 0.005);
