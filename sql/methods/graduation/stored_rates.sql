-- Graduated or closed rates as the series to store: one row per source and measure.
-- In: the sources' rows of internal.stratum, with `made_ages` and `made_rates`.
CREATE MACRO internal.stored_rates(made_relation, is_graduated) AS TABLE
WITH with_counts AS MATERIALIZED (
    SELECT
        * EXCLUDE (given_ax),
        -- A given ax holds wherever its group and rate are the same.
        list_transform(made_ages, lambda bound, i: if(
            ages[list_position(ages, bound) + 1] = made_ages[i + 1]
            AND mx[list_position(ages, bound)] = made_rates[i],
            given_ax[list_position(ages, bound)],
            NULL
        )) AS kept_ax,
        -- Expected deaths in the closed groups that both have, and observed ones in the others.
        list_transform(deaths, lambda observed, i: coalesce(if(
            made_ages[i:i + 1] = count_ages[i:i + 1] AND i < len(made_ages),
            made_rates[i] * exposure[i],
            NULL
        ), observed)) AS expected,
        -- Counts cannot carry a rate for an age at which nobody lived, nor beyond their open age.
        coalesce(
            is_graduated AND list_min(exposure[1:len(made_ages) - 1]) > 0, FALSE
        ) AS counts_suffice
    FROM query_table(made_relation)
),

-- With q beside them, rates are a published table, which comes before counts.
beside_counts AS (
    SELECT
        area,
        stratum AS schedule_id,
        sex,
        'mx' AS basis,
        TRUE AS is_published,
        made_ages AS ages,
        NULL::DOUBLE[] AS deaths,
        NULL::DOUBLE[] AS exposure,
        made_rates AS published,
        kept_ax AS given_ax
    FROM with_counts
    WHERE count_ages IS NOT NULL AND NOT counts_suffice
),

risks AS (
    SELECT
        schedule_id AS stratum,
        list(qx ORDER BY age) AS made_qx
    FROM internal.rates('beside_counts')
    GROUP BY schedule_id
),

measures AS (
    SELECT
        stratum AS source,
        unnest(['mx', 'qx', 'ax', 'deaths', 'exposure']) AS measure,
        unnest([made_ages, made_ages, made_ages, count_ages, count_ages]) AS grid,
        unnest([if(counts_suffice, NULL, made_rates), made_qx, kept_ax, expected, exposure])
            AS stored
    FROM with_counts
    LEFT JOIN risks USING (stratum)
)

SELECT * RENAME (grid AS ages, stored AS amounts) FROM measures
WHERE list_count(stored) > 0;
