-- A method's rows, with their keys `area`, `kind` and `pair`, as a view shows them.
CREATE MACRO internal.by_pair(result_relation) AS TABLE
SELECT
    pair.* EXCLUDE (grid) REPLACE (kind AS kind, area AS area), -- noqa: AL09
    * EXCLUDE (area, kind, pair)
FROM query_table(result_relation);

-- The same as a macro shows them.
CREATE MACRO internal.of_pair(result_relation) AS TABLE
SELECT
    pair.base,
    pair.other,
    * EXCLUDE (area, kind, pair)
FROM query_table(result_relation);

-- The lower bound of the user's age group that holds an age.
CREATE MACRO internal.asked_age(an_age, of_pair) AS
if(of_pair.grid IS NULL, an_age, internal.group_of(an_age, of_pair.grid));

-- The same for effects by age, which are summed to the user's age groups.
CREATE MACRO internal.by_group(effect_relation) AS TABLE
SELECT
    pair.base,
    pair.other,
    min(age) AS age,
    internal.summed_width(n) AS n,
    sum(COLUMNS(* EXCLUDE (area, kind, pair, age, n)))
FROM query_table(effect_relation) AS effects
GROUP BY pair.base, pair.other, internal.asked_age(effects.age, pair)
ORDER BY age;
