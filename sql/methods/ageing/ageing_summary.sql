-- Hristov's model in total, with the intermediates that have no age: one row per sex.
CREATE MACRO internal.ageing_summary(request_relation) AS TABLE
WITH populations AS MATERIALIZED (SELECT * FROM internal.ageing_populations(request_relation))

SELECT
    any_value(run).place AS place,
    any_value(run).from_year AS from_year,
    any_value(run).to_year AS to_year,
    sex,
    any_value(mean_age_start) AS mean_age_start,
    sum(midpoint * share_end) AS mean_age_end,
    sum(midpoint * share_held) AS mean_age_held,
    sum(midpoint * share_rerun) AS mean_age_rerun,
    sum(effect) AS effect,
    sum(held_effect) AS held_effect,
    sum(changed_effect) AS changed_effect,
    sum(births_effect) AS births_effect,
    sum(deaths_effect) AS deaths_effect,
    sum(migration_effect) AS migration_effect,
    sum(net_births) AS net_births,
    sum(net_deaths_migration) AS net_deaths_migration,
    any_value(all_joint) AS joint,
    sum(deaths_migration_effect) AS deaths_migration_effect,
    any_value(alpha) AS alpha,
    any_value(beta) AS beta,
    internal.doubt_text(list(doubts)) AS unreliable,
    any_value(note) AS note
FROM internal.ageing_effects('populations')
GROUP BY sex;

CREATE VIEW ageing_summary AS
SELECT * FROM internal.cohort_period AS periods
CROSS JOIN LATERAL (
    WITH arguments AS (
        SELECT * FROM internal.cohort_request(
            periods.place, periods.from_year, periods.to_year, raising := FALSE
        )
    ),

    request AS (SELECT * FROM internal.ageing_request('arguments', 'any', NULL))

    SELECT * EXCLUDE (place, from_year, to_year) FROM internal.ageing_summary('request')
);

CREATE MACRO ageing_summary(
    place, from_year, to_year, factors := TRUE,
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
        'arguments', if(factors::BOOLEAN = FALSE, 'ages', 'as loaded'), NULL
    )
)

SELECT * FROM internal.ageing_summary('request') AS result
ORDER BY result.sex;

COMMENT ON VIEW ageing_summary IS
'Mean ages and the totals of the view ageing, with its net and joint effects: a row per period and
sex.
Example: FROM ageing_summary WHERE place = ''DNK'' AND to_year - from_year = 10';
COMMENT ON MACRO TABLE ageing_summary IS
'Mean ages and the totals of ageing(), with its net and joint effects and the same options.
Example: FROM ageing_summary(''DNK'', 2003, 2013)';
COMMENT ON COLUMN ageing_summary.mean_age_start IS
'Mean age on 1 January of from_year, from five-year groups.';
COMMENT ON COLUMN ageing_summary.mean_age_end IS
'Mean age on 1 January of to_year, from five-year groups.';
COMMENT ON COLUMN ageing_summary.mean_age_held IS
'Mean age in to_year at the rates of the preceding period.';
COMMENT ON COLUMN ageing_summary.mean_age_rerun IS
'Mean age in to_year from the conditional births at the real death and migration rates.';
COMMENT ON COLUMN ageing_summary.net_births IS 'Net effect of births, in years.';
COMMENT ON COLUMN ageing_summary.net_deaths_migration IS
'Net effect of deaths and migration: mean_age_rerun - mean_age_start.';
COMMENT ON COLUMN ageing_summary.joint IS
'What the two net effects leave of the effect; shared in proportion to them.';
COMMENT ON COLUMN ageing_summary.deaths_migration_effect IS
'Gross effect of deaths and migration, in years.';
COMMENT ON COLUMN ageing_summary.alpha IS
'The spreading scales changes of share below the mean age by 1 + alpha.';
COMMENT ON COLUMN ageing_summary.beta IS
'The spreading scales changes of share above the mean age by 1 + beta.';
COMMENT ON COLUMN ageing_summary.unreliable IS
'Why the split is unstable at some age; else NULL. The view ageing says at which.';
COMMENT ON COLUMN ageing_summary.from_year IS 'The 1 January that the period starts on.';
COMMENT ON COLUMN ageing_summary.to_year IS 'The 1 January that the period ends on.';
COMMENT ON COLUMN ageing_summary.effect IS
'Years added to the mean age: held_effect + changed_effect.';
COMMENT ON COLUMN ageing_summary.held_effect IS
'Years that would have been added at the rates of the preceding period.';
COMMENT ON COLUMN ageing_summary.changed_effect IS
'Years added because the rates changed since the preceding period.';
COMMENT ON COLUMN ageing_summary.births_effect IS
'Gross effect of births, in years. With the next two it adds up to the effect over all ages, not
at each.';
COMMENT ON COLUMN ageing_summary.deaths_effect IS
'Gross effect of deaths, in years. It includes momentum of the age structure.';
COMMENT ON COLUMN ageing_summary.migration_effect IS
'Gross effect of net migration, in years. It includes momentum too.';
COMMENT ON COLUMN ageing_summary.note IS
'What stands in for data that are not loaded, or what to load; else NULL.';
