-- The one row of lists that a stratum offers for graduation, or an error: its `ages` and `rates`,
-- with deaths and exposure where it has counts. It need not have a life table, since a fit may
-- fill the holes that deny it one.
CREATE MACRO internal.observed_schedule(label) AS TABLE
WITH every_series AS (SELECT * FROM internal.series),

loaded AS (
    SELECT * FROM internal.named('every_series', [internal.as_label(label)])
    WHERE measure = 'mx' AND cause = ''
)

SELECT
    asked.stratum,
    deaths,
    exposure,
    coalesce(count_ages, asked.ages, loaded.ages) AS ages,
    coalesce(
        list_transform(deaths, lambda died, i: coalesce(
            died / nullif(exposure[i], 0),
            if(loaded.ages[i:i + 1] = count_ages[i:i + 1], loaded.amounts[i], NULL)
        )),
        mx,
        loaded.amounts
    ) AS rates
FROM internal.labelled([internal.as_label(label)]) AS asked
LEFT JOIN loaded ON TRUE
WHERE if(coalesce(count_ages, asked.ages, loaded.ages) IS NULL, error(refusal), TRUE);
