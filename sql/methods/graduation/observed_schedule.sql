-- The one row of lists that a stratum offers for graduation, or an error: its `ages` and `rates`,
-- with deaths and exposure where it has counts. It need not have a life table, since a fit may
-- fill the holes that deny it one.
CREATE MACRO internal.observed_schedule(label) AS TABLE
WITH asked AS (
    SELECT
        stratum_id,
        asked_for AS stratum,
        refusal,
        counted.ages AS count_ages,
        deaths,
        exposure
    FROM (SELECT label::VARCHAR AS asked_for)
    LEFT JOIN internal.status ON asked_for = stratum
    LEFT JOIN internal.counts AS counted USING (stratum_id)
),

settled AS (
    SELECT list_sort(list({ 'age': age, 'mx': mx })) AS cells
    FROM asked
    INNER JOIN internal.schedule USING (stratum_id)
    WHERE count_ages IS NULL
),

offered AS (
    SELECT
        asked.*,
        coalesce(count_ages, list_transform(cells, lambda cell: cell.age), loaded.ages) AS ages,
        coalesce(
            list_transform(deaths, lambda died, i: coalesce(
                died / nullif(exposure[i], 0),
                if(loaded.ages[i:i + 1] = count_ages[i:i + 1], loaded.amounts[i], NULL)
            )),
            list_transform(cells, lambda cell: cell.mx),
            loaded.amounts
        ) AS rates
    FROM asked
    CROSS JOIN settled
    LEFT JOIN internal.series AS loaded
        ON asked.stratum_id = loaded.stratum_id AND loaded.measure = 'mx' AND loaded.cause = ''
)

SELECT * EXCLUDE (refusal, count_ages)
FROM offered
WHERE if(ages IS NULL, error(coalesce(refusal, internal.no_such_stratum(stratum))), TRUE);
