-- Every method by age in one long table, for dashboards: one row per method, pair and age group.
-- A filter on `method` leaves only that method to be worked out.
CREATE VIEW gap_by_age AS
WITH methods AS (
    SELECT
        'arriaga' AS method,
        *
    FROM arriaga
    UNION ALL BY NAME
    SELECT
        'andreev' AS method,
        *
    FROM andreev
    UNION ALL BY NAME
    SELECT
        'pollard' AS method,
        *
    FROM pollard
    UNION ALL BY NAME
    SELECT
        'stepwise' AS method,
        *
    FROM stepwise
    UNION ALL BY NAME
    SELECT
        'horiuchi' AS method,
        *
    FROM horiuchi
    UNION ALL BY NAME
    SELECT
        'hristov' AS method,
        *
    FROM hristov
)

SELECT
    method,
    base,
    other,
    kind,
    place,
    dataset,
    area,
    subgroup,
    year,
    year_to,
    sex,
    other_area,
    other_year,
    other_sex,
    age,
    n,
    contribution
FROM methods;

CREATE MACRO gap_by_age(base, other, age_groups := NULL, from_age := NULL, to_age := NULL) AS TABLE
WITH pair AS (SELECT * FROM internal.finest_pair(base, other, age_groups, from_age, to_age)),

symmetric_rows AS (SELECT * FROM internal.andreev('pair', has_end := to_age IS NOT NULL)),

methods AS (
    SELECT
        'arriaga' AS method,
        *
    FROM internal.arriaga('pair', has_end := to_age IS NOT NULL)
    UNION ALL BY NAME
    SELECT
        'andreev' AS method,
        *
    FROM symmetric_rows
    UNION ALL BY NAME
    SELECT
        'pollard' AS method,
        *
    FROM internal.pollard('pair', has_end := to_age IS NOT NULL)
    UNION ALL BY NAME
    SELECT
        'stepwise' AS method,
        *
    FROM symmetric_rows
    UNION ALL BY NAME
    SELECT
        'horiuchi' AS method,
        *
    FROM internal.horiuchi_ex('pair', has_end := to_age IS NOT NULL)
    UNION ALL BY NAME
    SELECT
        'hristov' AS method,
        *
    FROM internal.hristov_effects('pair', NULL)
    WHERE to_age IS NULL OR n IS NOT NULL
)

SELECT
    method,
    pair.base,
    pair.other,
    min(age) AS age,
    internal.summed_width(n) AS n,
    sum(contribution) AS contribution
FROM pair
CROSS JOIN methods
GROUP BY method, pair.base, pair.other, internal.group_of(methods.age, grid)
ORDER BY method, age;

COMMENT ON VIEW gap_by_age IS
'The gap in life expectancy of every pair by every method by age. Filter or group on method.
Example: FROM gap_by_age WHERE kind = ''sex'' AND year = 2012 AND method = ''pollard''';
COMMENT ON MACRO TABLE gap_by_age IS
'The gap other - base by every method by age. Options as for arriaga.
Example: FROM gap_by_age(''DNK/2012/male'', ''DNK/2012/female'', age_groups := [0, 15, 65])';
COMMENT ON COLUMN gap_by_age.method IS
'andreev, arriaga, horiuchi, hristov, pollard or stepwise. Each adds up to the gap on its own.';
