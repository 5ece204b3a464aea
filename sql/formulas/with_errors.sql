-- Chiang's variance of the probability of dying in a closed group.
CREATE MACRO internal.qx_variance(q, death_count) AS
if(death_count = 0, 0, q * q * (1 - q) / death_count);

-- Adds se, lower, upper and unreliable to rows of area, schedule_id, age, n, mx, qx, ax, lx,
-- ex, deaths and exposure. Chiang's variance, with Silcocks's term for the open group:
-- Var(e[x]) = (sum of l^2 (n - a + next e)^2 Var(q) + l[open]^2 / (D m^2)) / l[x]^2.
CREATE MACRO internal.with_errors(counted_relation, z_value) AS TABLE
WITH variance_terms AS (
    SELECT
        *,
        lx * lx * if(
            n IS NULL,
            1 / (nullif(deaths, 0) * mx * mx),
            pow(n - ax + lag(ex) OVER downward, 2) * internal.qx_variance(qx, deaths)
        ) AS variance_term
    FROM query_table(counted_relation)
    WINDOW downward AS (PARTITION BY area, schedule_id ORDER BY age DESC)
),

accumulated AS (
    SELECT
        *,
        if(
            bool_and(variance_term IS NOT NULL) OVER from_here,
            sqrt(sum(variance_term) OVER from_here) / lx,
            NULL
        ) AS se,
        sum(exposure) OVER whole AS all_exposure,
        min(if(deaths > exposure, age, NULL)) OVER from_here AS excess_age,
        max(if(deaths > exposure, lx, NULL)) OVER from_here / lx AS share_reaching_excess
    FROM variance_terms
    WINDOW
        from_here AS (PARTITION BY area, schedule_id ORDER BY age DESC ROWS UNBOUNDED PRECEDING),
        whole AS (
            PARTITION BY area, schedule_id ORDER BY age DESC
            ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
        )
)

SELECT
    * EXCLUDE (variance_term, all_exposure, excess_age, share_reaching_excess),
    ex - z_value * se AS lower,
    ex + z_value * se AS upper,
    nullif(concat_ws(
        '; ',
        if(se IS NULL, 'no counted deaths to give an interval', NULL),
        if(all_exposure <= 5000, '5,000 person-years or fewer', NULL),
        if(2 * z_value * se > 20, 'interval wider than 20 years', NULL),
        -- A rate above 1 at age 108 is usual in a whole country, and no threat to its e0.
        if(share_reaching_excess >= 0.001, 'more deaths than people at age ' || excess_age, NULL)
    ), '') AS unreliable
FROM accumulated;
