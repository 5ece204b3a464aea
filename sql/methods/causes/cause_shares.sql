-- The name under which deaths from no listed cause appear.
CREATE MACRO internal.remainder() AS '(remainder)';

-- One row per stratum, age group of its `grid`, and cause: the cause's `share` of the deaths.
-- Every age also has a row for the remainder, 0 where the causes are complete. A missing value is
-- 0 there, and elsewhere stays NULL and is part of the remainder.
-- A row with a `fault` makes all of its stratum's causes unusable.
CREATE MACRO internal.cause_shares(strata_relation) AS TABLE
WITH listed AS (
    SELECT
        stratum_id,
        stratum,
        grid_fault,
        if(grid_fault IS NULL, grid, table_ages[1:1]) AS bounds,
        bounds[2:] || [table_ages[-1] + 1] AS ends,
        total IS NOT NULL AS has_total,
        if(grid_fault IS NULL, internal.summed_to_grid(total.amounts, total.ages, grid), NULL)
            AS totals,
        unnest(parts || [NULL]) AS part
    FROM internal.cause_sources(strata_relation)
),

cells AS (
    SELECT
        stratum_id,
        stratum,
        grid_fault,
        has_total,
        part.cause,
        unnest(bounds) AS age,
        unnest(ends) AS end_age,
        unnest(totals) AS given_total,
        unnest(if(
            grid_fault IS NULL, internal.summed_to_grid(part.amounts, part.ages, bounds), NULL
        )) AS amount
    FROM listed
),

summed AS (
    SELECT
        *,
        coalesce(sum(amount) OVER same_age, 0) AS known,
        count(cause) OVER same_age > count(amount) OVER same_age AS has_hole,
        -- A millionth either way is rounding.
        if(has_total AND abs(known - given_total) > 1e-6 * given_total, given_total, known) AS total
    FROM cells
    WINDOW same_age AS (PARTITION BY stratum_id, age)
)

SELECT
    stratum_id,
    stratum,
    age,
    end_age,
    coalesce(cause, internal.remainder()) AS cause,
    CASE
        -- No death is on record, so any in the life table have no cause.
        WHEN total = 0 THEN (cause IS NULL)::DOUBLE
        WHEN cause IS NULL THEN 1 - known / total
        WHEN known = total THEN coalesce(amount / total, 0)
        ELSE amount / total
    END AS share,
    CASE
        WHEN grid_fault IS NOT NULL THEN grid_fault
        WHEN cause = internal.remainder() THEN 'cause_name_taken'
        WHEN if(has_total, given_total IS NULL, has_hole) THEN 'missing_cause_total'
        WHEN known > total THEN 'causes_exceed_total'
    END AS fault,
    known,
    total
FROM summed;
