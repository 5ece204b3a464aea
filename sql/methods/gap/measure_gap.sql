-- A measure on both sides of a pair, from rows of internal.paired_rates.
CREATE MACRO internal.measure_at_ends(rate_relation, measure_name) AS TABLE
WITH both_ends AS (SELECT unnest([0, 1]) AS t),

end_rates AS (SELECT * FROM internal.schedules_between(rate_relation, 'both_ends'))

SELECT
    max(if(schedule_id = 0, outcome, NULL)) AS base_value,
    max(if(schedule_id = 1, outcome, NULL)) AS other_value
FROM internal.chosen_measure('end_rates', measure_name);

-- The gap that `pydemo compare` explains, and the age that it is measured from.
CREATE MACRO internal.measure_gap(base_name, other_name, measure_name, lowest, highest) AS TABLE
WITH pair AS (
    SELECT * FROM internal.finest_pair(base_name, other_name, NULL, lowest, highest)
    WHERE internal.is_measure(measure_name, highest IS NOT NULL)
),

both_rates AS (SELECT * FROM internal.paired_rates('pair', highest IS NOT NULL))

SELECT
    ages[1] AS age,
    base_value,
    other_value
FROM pair
CROSS JOIN internal.measure_at_ends('both_rates', measure_name);
