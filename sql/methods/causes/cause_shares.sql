-- The name under which deaths from no listed cause appear.
CREATE MACRO internal.remainder() AS '(remainder)';

CREATE MACRO internal.no_causes(label) AS
label || ' has no causes of death. Load deaths or mx for it with a column cause.';

-- Adds `cause_list`, of which the last is the remainder, and for each its `shares` of the deaths at
-- the cause_ages. A missing value is 0 where the causes are complete; elsewhere it stays NULL and
-- is part of the remainder. With `cause_faults`, none of the stratum's causes can be used.
CREATE MACRO internal.with_causes(strata_relation) AS TABLE
WITH summed AS (
    SELECT
        *,
        if(grid_fault IS NULL, internal.summed_to_grid(total.amounts, total.ages, cause_ages), NULL)
            AS given_totals,
        if(len(cause_amounts) > 0, list_transform(
            cause_ages, lambda bound, k: list_transform(cause_amounts, lambda own: own[k])
        ), NULL) AS by_age,
        list_transform(by_age, lambda cells: coalesce(list_sum(cells), 0)) AS known
    FROM internal.with_cause_series(strata_relation)
),

-- A millionth either way is rounding.
levelled AS (
    SELECT
        *,
        list_transform(list_zip(known, given_totals), lambda two: if(
            abs(two[1] - two[2]) > 1e-6 * two[2], two[2], two[1]
        )) AS totals,
        list_position(list_transform(by_age, lambda cells, k: CASE
            WHEN k = len(by_age) AND mx[-1] IS NULL THEN FALSE -- beyond a closed last group
            WHEN total IS NULL THEN list_count(cells) < len(cells)
            ELSE given_totals[k] IS NULL
        END), TRUE) AS unknown_at,
        list_position(list_transform(known, lambda amount, k: amount > totals[k]), TRUE)
            AS excess_at
    FROM summed
),

shared_out AS (
    SELECT
        *,
        list_append(listed_causes, internal.remainder()) AS cause_list,
        -- Where no death is on record, any in the life table have no cause.
        list_append(
            list_transform(cause_amounts, lambda own: list_transform(own, lambda amount, k: CASE
                WHEN totals[k] = 0 THEN 0
                WHEN known[k] = totals[k] THEN coalesce(amount / totals[k], 0)
                ELSE amount / totals[k]
            END)),
            list_transform(totals, lambda whole, k: if(whole = 0, 1, 1 - known[k] / whole))
        ) AS shares,
        list_filter([
            grid_fault,
            if(internal.remainder() IN listed_causes AND grid_fault IS NULL, (
                ages[1], 'cause_name_taken',
                'has a cause called (remainder), a name kept for unlisted causes. Rename it.'
            ), NULL),
            (ages[1], 'cause_spelt_twice', 'has ' || internal.cause_spelt_twice(listed_causes)),
            (cause_ages[unknown_at], 'missing_cause_total', format(
                'has a missing value among its causes at age {}, and no all-cause total there. '
                || 'Add either and load again with --replace.', cause_ages[unknown_at]
            )),
            (cause_ages[excess_at], 'causes_exceed_total', format(
                'has causes that add up to {:.7g} at age {}, more than the {:.7g} of all causes. '
                || 'Remove subtotals and overlapping causes, and load again with --replace.',
                known[excess_at], cause_ages[excess_at], totals[excess_at]
            ))
        ], lambda one: one.message IS NOT NULL) AS cause_faults
    FROM levelled
)

SELECT
    * EXCLUDE (given_totals, by_age, known, totals, unknown_at, excess_at, grid_fault),
    coalesce(
        refusal,
        if(cause_measure IS NULL, internal.no_causes(stratum), NULL),
        stratum || ' ' || cause_faults[1].message
    ) AS cause_refusal,
    list_transform(if(cause_measure IS NULL, NULL, ages), lambda table_age: (
        internal.group_position(table_age, cause_ages)
    )) AS cause_positions
FROM shared_out;
