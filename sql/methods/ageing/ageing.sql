-- Why the mean age changed: one row per sex and age group, in years (Hristov, Ikonomicheska Misal
-- 4/2008). The model runs on five-year groups, which are then summed to the request's own.
CREATE MACRO internal.ageing(request_relation) AS TABLE
WITH populations AS MATERIALIZED (SELECT * FROM internal.ageing_populations(request_relation)),

placed AS (
    SELECT
        *,
        if(run.options.bounds IS NULL, age, internal.asked_group(run, age)) AS first_age
    FROM internal.ageing_effects('populations')
)

SELECT
    any_value(run).place AS place,
    any_value(run).from_year AS from_year,
    any_value(run).to_year AS to_year,
    sex,
    first_age AS age,
    if(count(n) = count(*), sum(n)::INTEGER, NULL) AS n,
    sum(effect) AS effect,
    sum(held_effect) AS held_effect,
    sum(changed_effect) AS changed_effect,
    sum(births_effect) AS births_effect,
    sum(deaths_effect) AS deaths_effect,
    sum(migration_effect) AS migration_effect,
    internal.doubt_text(list(doubts)) AS unreliable,
    any_value(note) AS note
FROM placed
GROUP BY sex, first_age;

CREATE VIEW ageing AS
SELECT * FROM internal.cohort_period AS periods
CROSS JOIN LATERAL (
    WITH arguments AS (
        SELECT * FROM internal.cohort_request(
            periods.place, periods.from_year, periods.to_year, raising := FALSE
        )
    ),

    request AS (SELECT * FROM internal.ageing_request('arguments', 'any', NULL))

    SELECT * EXCLUDE (place, from_year, to_year) FROM internal.ageing('request')
);

CREATE MACRO ageing(
    place, from_year, to_year, age_groups := NULL, factors := TRUE,
    sex := NULL, births := NULL, sex_ratio := NULL, open_age := NULL, open_mean_age := NULL
) AS TABLE
WITH arguments AS (
    SELECT * FROM internal.cohort_request(
        place, from_year, to_year, of_sex := sex, with_births := births, boys_per_girl := sex_ratio,
        top_age := open_age, top_mean_age := open_mean_age
    )
),

request AS (
    SELECT * FROM internal.ageing_request(
        'arguments', if(factors::BOOLEAN = FALSE, 'ages', 'as loaded'), age_groups
    )
)

SELECT * FROM internal.ageing('request') AS result
ORDER BY result.sex, result.age;

COMMENT ON VIEW ageing IS
'Years that each age added to the mean age, and why, in every period of five and of ten years.
Periods overlap, so filter on both from_year and to_year.
Example: FROM ageing WHERE place = ''DNK'' AND from_year = 2003 AND to_year = 2013';
COMMENT ON MACRO TABLE ageing IS
'Hristov''s model of ageing between two 1 Januaries, a multiple of five years apart. age_groups:
lower bounds to sum over. factors := false: the effect of each age alone. sex: male, female or
total. births := false: a population without births. sex_ratio: boys per girl, to split births of
both sexes. open_age, open_mean_age: where the open group starts, and its mean age.
Example: FROM ageing(''DNK'', 2003, 2013, age_groups := [0, 15, 65])';
COMMENT ON COLUMN ageing.unreliable IS
'Why the split of this row is unstable, such as a ratio whose parts nearly cancel; else NULL.';
COMMENT ON COLUMN ageing.from_year IS 'The 1 January that the period starts on.';
COMMENT ON COLUMN ageing.to_year IS 'The 1 January that the period ends on.';
COMMENT ON COLUMN ageing.effect IS 'Years added to the mean age: held_effect + changed_effect.';
COMMENT ON COLUMN ageing.held_effect IS
'Years that would have been added at the rates of the preceding period.';
COMMENT ON COLUMN ageing.changed_effect IS
'Years added because the rates changed since the preceding period.';
COMMENT ON COLUMN ageing.births_effect IS
'Gross effect of births, in years. With the next two it adds up to the effect over all ages, not
at each.';
COMMENT ON COLUMN ageing.deaths_effect IS
'Gross effect of deaths, in years. It includes momentum of the age structure.';
COMMENT ON COLUMN ageing.migration_effect IS
'Gross effect of net migration, in years. It includes momentum too.';
COMMENT ON COLUMN ageing.note IS
'What stands in for data that are not loaded, or what to load; else NULL.';
