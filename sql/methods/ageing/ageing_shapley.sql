-- Ageing as momentum, fertility, mortality and migration: one row per sex, age group and factor.
-- Momentum is the held effect. Each other factor gets its Shapley value: the mean, over the six
-- orders of switching the three from held to real rates, of what its own switch changes.
CREATE MACRO internal.ageing_shapley(request_relation) AS TABLE
WITH totalled AS (
    SELECT
        *,
        if(run.options.bounds IS NULL, run.first_age, internal.asked_group(run, age)) AS first_age,
        sum(population_start) OVER of_scenario AS total_start,
        sum(population) OVER of_scenario AS total_end,
        sum(midpoint * population_start) OVER of_scenario / total_start AS mean_age_start
    FROM
        internal.ageing_scenarios(request_relation, [
            [], ['fertility'], ['mortality'], ['migration'],
            ['fertility', 'mortality'], ['fertility', 'migration'], ['mortality', 'migration'],
            ['fertility', 'mortality', 'migration']
        ])
    WINDOW of_scenario AS (PARTITION BY sex, scenario)
),

by_factor AS (
    SELECT
        *,
        internal.share_effect(
            midpoint,
            mean_age_start,
            if(total_end > 1e-9 * total_start, population / total_end, NULL)
            - population_start / total_start
        ) AS scenario_effect,
        unnest(['momentum', 'fertility', 'mortality', 'migration']) AS factor
    FROM totalled
),

-- In sixths: how many orders arrive at a scenario by the factor's switch, or leave it by that.
weighted AS (
    SELECT
        *,
        CASE
            WHEN factor = 'momentum' THEN if(scenario = [], 6, 0)
            WHEN factor IN scenario THEN [2, 1, 2][len(scenario)]
            ELSE -[2, 1, 2][len(scenario) + 1]
        END AS sixths
    FROM by_factor
)

SELECT
    any_value(run).place AS place,
    any_value(run).from_year AS from_year,
    any_value(run).to_year AS to_year,
    sex,
    first_age AS age,
    if(count(n) = count(*), max(weighted.age + n) - first_age, NULL) AS n,
    factor,
    if(count(scenario_effect) = count(*), sum(sixths * scenario_effect) / 6, NULL) AS effect,
    CASE
        WHEN count(scenario_effect) < count(*) THEN 'nobody left at held rates'
        WHEN bool_or(runs_negative) THEN 'negative projected population'
        WHEN bool_or(run.open_group_is_rough) THEN internal.rough_open_group()
    END AS unreliable,
    any_value(note) AS note
FROM weighted
WHERE sixths <> 0
GROUP BY sex, first_age, factor;

CREATE VIEW ageing_shapley AS
SELECT * FROM internal.cohort_period AS periods
CROSS JOIN LATERAL (
    WITH arguments AS (
        SELECT * FROM internal.cohort_request(
            periods.place, periods.from_year, periods.to_year, raising := FALSE
        )
    ),

    request AS (SELECT * FROM internal.ageing_request('arguments', 'all', NULL))

    SELECT * EXCLUDE (place, from_year, to_year, age, n) FROM internal.ageing_shapley('request')
);

CREATE MACRO ageing_shapley(
    place, from_year, to_year, age_groups := NULL,
    sex := NULL, births := NULL, sex_ratio := NULL, open_age := NULL, open_mean_age := NULL
) AS TABLE
WITH arguments AS (
    SELECT * FROM internal.cohort_request(
        place, from_year, to_year, of_sex := sex, with_births := births, boys_per_girl := sex_ratio,
        top_age := open_age, top_mean_age := open_mean_age
    )
),

request AS (SELECT * FROM internal.ageing_request('arguments', 'all', age_groups))

SELECT * FROM internal.ageing_shapley('request') AS result
ORDER BY
    result.sex, result.age,
    list_position(['momentum', 'fertility', 'mortality', 'migration'], result.factor);

COMMENT ON VIEW ageing_shapley IS
'The change in mean age as momentum, fertility, mortality and migration, in every period of five
and of ten years whose preceding period is loaded too.
Example: FROM ageing_shapley WHERE place = ''DNK'' AND from_year = 2003 AND to_year = 2013';
COMMENT ON MACRO TABLE ageing_shapley IS
'The change in mean age as momentum, fertility, mortality and migration, with the options of
ageing() but factors. It is for all ages together unless age_groups gives lower bounds.
Example: FROM ageing_shapley(''DNK'', 2003, 2013)';
COMMENT ON COLUMN ageing_shapley.factor IS
'momentum: the starting age structure at held rates. fertility, mortality, migration: the change
in those rates since the preceding period.';
COMMENT ON COLUMN ageing_shapley.unreliable IS 'Why the effect is doubtful; else NULL.';
COMMENT ON COLUMN ageing_shapley.from_year IS 'The 1 January that the period starts on.';
COMMENT ON COLUMN ageing_shapley.to_year IS 'The 1 January that the period ends on.';
COMMENT ON COLUMN ageing_shapley.effect IS 'Years that the factor added to the mean age.';
COMMENT ON COLUMN ageing_shapley.note IS
'What stands in for data that are not loaded, or what to load; else NULL.';
