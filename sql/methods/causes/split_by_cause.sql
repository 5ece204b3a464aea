-- Shares each age's contribution between causes: one row per age group and cause.
-- In: age, n, m1, m2, nL1, nL2, contribution, and `per_rate`, the contribution per unit of m2 - m1
-- while a is held. A cause gets per_rate times the change in its own rate, so nothing is divided by
-- m2 - m1. The little that is left comes from the difference in a, and goes by share of deaths.
CREATE MACRO internal.split_by_cause(pair_relation, effect_relation) AS TABLE
SELECT
    age,
    n,
    cause,
    m1 * share1 AS mx_base,
    m2 * share2 AS mx_other,
    per_rate * (mx_other - mx_base) + (by_age.contribution - per_rate * (m2 - m1))
    * if(m1 + m2 = 0, 0, (mx_base + mx_other) / (m1 + m2)) AS contribution,
    nL1,
    nL2,
    merged,
    refusal
FROM query_table(effect_relation) AS by_age
INNER JOIN internal.paired_causes(pair_relation) USING (age);

CREATE MACRO internal.cause_names(names) AS
nullif(array_to_string(list_sort(list_distinct(names)), '; '), '');
