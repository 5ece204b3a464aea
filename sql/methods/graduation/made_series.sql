-- The rates that a method makes, as rows of source, measure, ages and amounts.

-- From rows of pydemo_fitted_schedule: fitted rates at the ages of the fit, and observed ones
-- elsewhere. The open group is widened as it is for the observed life table.
CREATE MACRO internal.graduated_series(fitted_relation) AS TABLE
WITH widened AS (
    SELECT
        *,
        -- A fit fills empty ages of its own.
        coalesce(least(
            internal.last_filled(deaths),
            internal.last_filled(exposure),
            high + internal.first_empty_old_age(ages[high + 1:], exposure[high + 1:])
        ), len(ages)) AS open_position,
        coalesce(
            internal.strict_sum(deaths[open_position:])
            / nullif(internal.strict_sum(exposure[open_position:]), 0),
            rates[open_position]
        ) AS open_rate,
        rates[1:low - 1] || fit.fitted || rates[high + 1:] AS graduated
    FROM query_table(fitted_relation)
    WHERE if(fit.converged, TRUE, error(stratum || ': ' || fit.note))
)

SELECT
    stratum AS source,
    'mx' AS measure,
    ages[1:open_position] AS ages,
    list_append(graduated[1:open_position - 1], open_rate) AS amounts
FROM widened;

-- From rows of kannisto_closure.
CREATE MACRO internal.closed_series(closure_relation) AS TABLE
SELECT
    stratum AS source,
    'mx' AS measure,
    list(age ORDER BY age) AS ages,
    list(mx ORDER BY age) AS amounts
FROM query_table(closure_relation)
GROUP BY stratum;
