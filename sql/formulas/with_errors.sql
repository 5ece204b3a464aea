-- A group's part in the variance of the years ahead, of which `share` count. It is Chiang's, with
-- Silcocks's term for the open group. Chiang's holds a fixed, and falls far short once n m passes
-- 1; there the rate's Poisson variance is carried through a constant hazard.
CREATE MACRO internal.variance_term(l, m, q, a, width, share, next_years, death_count) AS
l * l * CASE
    WHEN width IS NULL THEN pow(a * share, 2) / nullif(death_count, 0)
    WHEN death_count = 0 THEN 0
    WHEN width * m <= 1
        THEN pow((width - a) * share + next_years, 2) * q * q * (1 - q) / death_count
    WHEN q = 1 THEN pow(a * share, 2) / death_count
    ELSE pow(
        internal.constant_hazard_ax(-ln(1 - q) / width, width) * q * share
        - ln(1 - q) * (1 - q) * next_years, 2
    ) / death_count
END;

-- Adds se, lower, upper and unreliable to rows of area, schedule_id, age, n, mx, qx, ax, lx,
-- ex, deaths, exposure and table_doubt.
CREATE MACRO internal.with_errors(counted_relation, z_value) AS TABLE
WITH with_next AS (
    SELECT
        *,
        lag(ex, 1, 0) OVER downward AS next_ex
    FROM query_table(counted_relation)
    WINDOW downward AS (PARTITION BY area, schedule_id ORDER BY age DESC)
),

variance_terms AS (
    SELECT
        * EXCLUDE (next_ex),
        internal.variance_term(lx, mx, qx, ax, n, 1, next_ex, deaths) AS variance_term
    FROM with_next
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
        table_doubt,
        if(se IS NULL, 'no counted deaths to give an interval', NULL),
        if(all_exposure <= 5000, '5,000 person-years or fewer', NULL),
        if(2 * z_value * se > 20, 'interval wider than 20 years', NULL),
        -- A rate above 1 at age 108 is usual in a whole country, and no threat to its e0.
        if(share_reaching_excess >= 0.001, 'more deaths than people at age ' || excess_age, NULL)
    ), '') AS unreliable
FROM accumulated;
