CREATE MACRO internal.cause_names(names) AS
nullif(array_to_string(list_sort(list_distinct(names)), '; '), '');

-- A cause's part in an age's contribution, from the rates of all causes and its own. It gets
-- `slope` times the change in its own rate. The little that is left comes from the difference in a,
-- and goes by share of deaths.
CREATE MACRO internal.cause_part(whole, slope, all1, all2, own1, own2) AS
slope * (own2 - own1)
+ (whole - slope * (all2 - all1)) * if(all1 + all2 = 0, 0, (own1 + own2) / (all1 + all2));

-- Shares each age's contribution between causes: one row per pair, age group and cause.
-- In: rows of internal.paired_causes with `contribution` and `per_rate`, the contribution per unit
-- of m2 - m1 while a is held.
CREATE MACRO internal.split_by_cause(effect_relation) AS TABLE
SELECT
    COLUMNS(internal.pair_columns()),
    age,
    n,
    part.cause,
    m1 * part.share1 AS mx_base,
    m2 * part.share2 AS mx_other,
    internal.cause_part(by_age.contribution, per_rate, m1, m2, mx_base, mx_other) AS contribution,
    nL1,
    nL2,
    part.merged
FROM (SELECT *, unnest(causes) AS part FROM query_table(effect_relation)) AS by_age; -- noqa: LT09

-- The same summed to a user's age groups. Rates are weighted by person-years. A cause that is
-- unknown at some ages of a group has no rate there.
CREATE MACRO internal.summed_causes(effect_relation) AS TABLE
WITH placed AS (
    SELECT
        *,
        internal.asked_age(age, asked_grid) AS first_age,
        count(DISTINCT age) OVER same_group AS ages_in_group,
        nullif(max(coalesce(age + n, 999)) OVER same_group, 999) - first_age AS width
    FROM internal.split_by_cause(effect_relation)
    WINDOW same_group AS (PARTITION BY internal.asked_age(age, asked_grid))
)

SELECT
    placed.base,
    placed.other,
    first_age AS age,
    width AS n,
    cause,
    if(count(*) = ages_in_group, sum(mx_base * nL1) / sum(nL1), NULL) AS mx_base,
    if(count(*) = ages_in_group, sum(mx_other * nL2) / sum(nL2), NULL) AS mx_other,
    sum(contribution) AS contribution,
    internal.cause_names(flatten(list(merged))) AS merged_causes
FROM placed
GROUP BY placed.base, placed.other, first_age, width, ages_in_group, cause
ORDER BY first_age, cause = internal.remainder(), cause;
