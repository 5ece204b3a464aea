-- Data that give a life table, but look as a lost or mislabelled row would leave them. From the
-- rows of internal.stratum_schedules; a message follows the label.
CREATE MACRO internal.doubts(schedule_relation) AS TABLE
WITH tops AS (
    SELECT
        schedule_id,
        basis,
        ages[-1] AS open_age,
        given_ax[-1] AS open_ax,
        deaths[-1] AS open_deaths,
        if(basis = 'qx', published[-1], NULL) AS open_q,
        CASE basis WHEN 'counts' THEN deaths[-1] / exposure[-1] WHEN 'mx' THEN published[-1] END
            AS open_rate,
        deaths[-2] / exposure[-2] AS rate_below,
        ages[1:3] = [0, 5, 10] AND exposure[1] < 0.4 * exposure[2] AS few_children,
        -- The youngest groups are left out, since infants' deaths dwarf those of the next age.
        if(list_contains(deaths, 0), list_min(list_transform(
            list_zip(deaths[2:], deaths[3:], deaths[4:], ages[3:]),
            lambda run: if(run[1] >= 30 AND run[2] = 0 AND run[3] >= 30, run[4], NULL)
        )), NULL) AS odd_zero_at
    FROM query_table(schedule_relation)
)

SELECT
    schedule_id AS stratum_id,
    open_age AS age,
    'open_rate_too_low' AS kind,
    format(
        'has a death rate of only {:.3g} at age {}+, which gives {:.1f} more years of life. If '
        || 'older ages are lost or exposure is too large, correct that and load again with '
        || '--replace; if deaths are just few, pool years or areas.',
        open_rate, open_age, 1 / open_rate
    ) AS message
FROM tops
WHERE
    open_ax IS NULL AND open_rate > 0
    AND (
        1 / open_rate > greatest(10, 100 - open_age)
        OR (open_age >= 60 AND open_deaths >= 30 AND open_rate < rate_below / 2)
    )
UNION ALL
SELECT
    schedule_id AS stratum_id,
    open_age AS age,
    'open_ax_doubtful' AS kind,
    format(
        'has ax {:g} at its last age, {}+, where ax is all remaining life, and its mortality there '
        || 'says otherwise. If older ages are lost, add them; else correct ax or leave it empty. '
        || 'Then load again with --replace.', open_ax, open_age
    ) AS message
FROM tops
WHERE open_ax * open_rate NOT BETWEEN 0.5 AND 2 OR open_ax * open_q < 0.35
UNION ALL
SELECT
    schedule_id AS stratum_id,
    0 AS age,
    'few_children' AS kind,
    'has far fewer people aged 0-4 than 5-9. If that row holds infants only, add ages 1-4 and load '
    || 'again with --replace.' AS message
FROM tops
WHERE few_children
UNION ALL
SELECT
    schedule_id AS stratum_id,
    odd_zero_at AS age,
    'odd_zero' AS kind,
    format(
        'has no deaths at age {}, but 30 or more on either side. If the value is lost, fill it in '
        || 'and load again with --replace.', odd_zero_at
    ) AS message
FROM tops
WHERE odd_zero_at IS NOT NULL;
