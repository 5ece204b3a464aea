-- Graduated or closed rates as the series to store: one row per source and measure.
-- In: stratum_id, source, ages, amounts (the rates) and is_graduated.
CREATE MACRO internal.stored_rates(rates_relation) AS TABLE
WITH cells AS (
    SELECT
        stratum_id,
        unnest(ages) AS age,
        unnest(ages[2:]) - age AS n,
        unnest(amounts) AS mx
    FROM query_table(rates_relation)
),

-- A given ax holds wherever its group and rate are the same.
unchanged AS (
    SELECT
        cells.stratum_id,
        list(ax ORDER BY cells.age) AS given_ax
    FROM cells
    LEFT JOIN internal.schedule AS settled
        ON
            cells.stratum_id = settled.stratum_id AND cells.age = settled.age
            AND cells.n = settled.n AND cells.mx = settled.mx AND ax_given
    GROUP BY cells.stratum_id
    HAVING count(ax) > 0
),

with_counts AS (
    SELECT
        made.*,
        sex,
        given_ax,
        counted.ages AS count_ages,
        exposure,
        -- Expected deaths in the closed groups that both have, and observed ones in the others.
        list_transform(deaths, lambda observed, i: coalesce(if(
            made.ages[i:i + 1] = counted.ages[i:i + 1] AND i < len(made.ages),
            made.amounts[i] * exposure[i],
            NULL
        ), observed)) AS expected,
        -- Counts cannot carry a rate for an age at which nobody lived, nor beyond their open age.
        coalesce(
            is_graduated AND list_min(exposure[1:len(made.ages) - 1]) > 0, FALSE
        ) AS counts_suffice
    FROM query_table(rates_relation) AS made
    INNER JOIN internal.stratum USING (stratum_id)
    LEFT JOIN unchanged USING (stratum_id)
    LEFT JOIN internal.counts AS counted USING (stratum_id)
),

-- With q beside them, rates are a published table, which comes before counts.
beside_counts AS (
    SELECT
        stratum_id AS schedule_id,
        sex,
        'mx' AS basis,
        ages,
        NULL::DOUBLE[] AS deaths,
        NULL::DOUBLE[] AS exposure,
        amounts AS published,
        given_ax
    FROM with_counts
    WHERE count_ages IS NOT NULL AND NOT counts_suffice
),

risks AS (
    SELECT
        schedule_id AS stratum_id,
        list(qx ORDER BY age) AS qx
    FROM internal.rates('beside_counts')
    GROUP BY schedule_id
),

measures AS (
    SELECT
        stratum_id,
        source,
        unnest(['mx', 'qx', 'ax', 'deaths', 'exposure']) AS measure,
        unnest([ages, ages, ages, count_ages, count_ages]) AS grid,
        unnest([if(counts_suffice, NULL, amounts), qx, given_ax, expected, exposure]) AS stored
    FROM with_counts
    LEFT JOIN risks USING (stratum_id)
)

SELECT * RENAME (grid AS ages, stored AS amounts) FROM measures
WHERE stored IS NOT NULL;
