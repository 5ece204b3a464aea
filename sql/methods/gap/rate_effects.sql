-- What a change in the death rate of an age group is worth, in years of life expectancy per unit of
-- the rate. With Chiang's identities it is exact between two schedules that share their a, and so
-- nothing is ever divided by a difference in rates. `years1` and `years2` are their L / l.
CREATE MACRO internal.per_rate(years1, years2, width, mean_a, entrants, years_after) AS
-years1 * years2 * if(width IS NULL, entrants, (entrants * (width - mean_a) + years_after) / width);

-- Adds each age's `contribution` and `per_rate` to rows of internal.paired_rates. `forward` is the
-- weight of the direction from the base: 1 for Arriaga, and 1/2 for Andreev's mean of both.
CREATE MACRO internal.rate_effects(rate_relation, forward) AS TABLE
WITH directions AS (
    SELECT
        *,
        forward * l1 / 100000 AS weight1,
        (1 - forward) * l2 / 100000 AS weight2,
        if(n IS NULL, 0, weight1 * next_T2 / next_l2 + weight2 * next_T1 / next_l1) AS years_after
    FROM query_table(rate_relation)
)

SELECT
    *,
    (weight1 + weight2) * (nL2 / l2 - nL1 / l1) + (q1 - q2) * years_after AS contribution,
    internal.per_rate(nL1 / l1, nL2 / l2, n, (a1 + a2) / 2, weight1 + weight2, years_after)
        AS per_rate
FROM directions;
