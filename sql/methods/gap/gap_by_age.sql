-- Every method by age in one long table, for dashboards: one row per method, pair and age group.
-- A filter on `method` leaves only that method to be worked out.
-- noqa: disable=LT09
CREATE MACRO internal.gap_by_age(row_relation) AS TABLE
WITH methods AS (
    SELECT 'arriaga' AS method, * FROM internal.arriaga(row_relation)
    UNION ALL BY NAME
    SELECT unnest(['andreev', 'stepwise']) AS method, * FROM internal.andreev(row_relation)
    UNION ALL BY NAME
    SELECT 'pollard' AS method, * FROM internal.pollard(row_relation)
    UNION ALL BY NAME
    SELECT 'horiuchi' AS method, * FROM internal.horiuchi_ex(row_relation)
    UNION ALL BY NAME
    SELECT 'hristov' AS method, *, (nL2 - nL1) / 100000 AS contribution
    FROM query_table(row_relation)
)

SELECT method, COLUMNS(internal.pair_columns()), age, n, contribution FROM methods;

CREATE VIEW gap_by_age AS
WITH paired AS MATERIALIZED (SELECT COLUMNS(internal.paired_columns()) FROM internal.compared_row)

SELECT * EXCLUDE (asked_grid) FROM internal.gap_by_age('paired');

CREATE MACRO gap_by_age(base, other, age_groups := NULL, from_age := NULL, to_age := NULL) AS TABLE
WITH paired AS MATERIALIZED (
    SELECT COLUMNS(internal.paired_columns())
    FROM internal.asked_rows(base, other, age_groups, from_age, to_age)
)

SELECT
    method,
    effects.base,
    effects.other,
    min(age) AS age,
    internal.summed_width(n) AS n,
    sum(contribution) AS contribution
FROM internal.gap_by_age('paired') AS effects
GROUP BY method, effects.base, effects.other, internal.asked_age(effects.age, asked_grid)
ORDER BY method, age;

COMMENT ON VIEW gap_by_age IS
'The gap in life expectancy of every pair by every method by age. Filter or group on method.
Example: FROM gap_by_age WHERE kind = ''sex'' AND year = 2012 AND method = ''pollard''';
COMMENT ON MACRO TABLE gap_by_age IS
'The gap other - base by every method by age. Options as for arriaga.
Example: FROM gap_by_age(''DNK/2012/male'', ''DNK/2012/female'', age_groups := [0, 15, 65])';
COMMENT ON COLUMN gap_by_age.method IS
'andreev, arriaga, horiuchi, hristov, pollard or stepwise. Each adds up to the gap on its own.';
