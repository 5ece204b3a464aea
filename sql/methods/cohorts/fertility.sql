-- Births per woman and year: one row per five-year step, child's sex and mother's age group.
-- Without mothers' ages there is one group, 15-49.
CREATE MACRO internal.fertility(request_relation) AS TABLE
WITH steps AS (
    SELECT
        *,
        bool_and(by_mother_age) OVER (PARTITION BY step_year) AS is_by_age
    FROM internal.cohort_steps(request_relation)
),

cells AS (
    SELECT
        run,
        step_year,
        internal.shown_sex(run, sex) AS shown_sex,
        if(is_by_age, 5, 35) AS n,
        unnest(range(15, 50, n)) AS age,
        unnest(if(is_by_age, mothers_births, [births])) AS born,
        unnest(if(is_by_age, woman_years, [list_sum(woman_years)])) AS exposed
    FROM steps
    WHERE coalesce(run.asked_sex IN (sex, 'total'), TRUE)
)

SELECT
    any_value(run).place AS place,
    step_year::INTEGER AS from_year,
    step_year::INTEGER + 5 AS to_year,
    shown_sex AS sex,
    age::INTEGER AS age,
    n,
    sum(born) AS births,
    any_value(exposed) AS exposure,
    births / nullif(exposure, 0) AS fertility_rate,
    if(any_value(run).by_sex, NULL, 'No sexes: exposure counts men too.') AS note
FROM cells
GROUP BY step_year, shown_sex, cells.age, n;

CREATE VIEW fertility AS
WITH periods AS (
    SELECT * FROM internal.cohort_period
    WHERE to_year = from_year + 5
)

SELECT * FROM periods
CROSS JOIN LATERAL (
    WITH arguments AS (
        SELECT * FROM internal.cohort_request(
            periods.place, periods.from_year, periods.to_year,
            with_births := TRUE, raising := FALSE
        )
    ),

    request AS (SELECT * FROM internal.flows_request('arguments', TRUE))

    SELECT * EXCLUDE (place, from_year, to_year) FROM internal.fertility('request')
);

CREATE MACRO fertility(
    place, from_year, to_year, sex := NULL, sex_ratio := NULL, open_age := NULL
) AS TABLE
WITH arguments AS (
    SELECT * FROM internal.cohort_request(
        place, from_year, to_year, of_sex := sex, with_births := TRUE, boys_per_girl := sex_ratio,
        top_age := open_age
    )
),

request AS (SELECT * FROM internal.flows_request('arguments', TRUE))

SELECT * FROM internal.fertility('request') AS result
ORDER BY result.from_year, result.sex, result.age;

COMMENT ON VIEW fertility IS
'Births per woman and year by mother''s age and child''s sex, in the five years from every 1
January. Steps overlap, so filter on from_year.
Example: FROM fertility WHERE place = ''DNK'' AND from_year = 2008';
COMMENT ON MACRO TABLE fertility IS
'Births per woman and year by mother''s age, in each five-year step of a period. sex is the
child''s; the other options are those of ageing().
Example: FROM fertility(''DNK'', 2003, 2013, sex := ''total'')';
COMMENT ON COLUMN fertility.sex IS 'The child''s sex.';
COMMENT ON COLUMN fertility.age IS
'Lower bound of the mother''s age group. Younger and older mothers count in the first and last.';
COMMENT ON COLUMN fertility.n IS 'Width of the group: 5, or 35 where mothers'' ages are not known.';
COMMENT ON COLUMN fertility.births IS 'Births in the five years.';
COMMENT ON COLUMN fertility.exposure IS
'Woman-years: five times the mean of the numbers at the start and the end.';
COMMENT ON COLUMN fertility.fertility_rate IS
'Births of this sex per woman-year; NULL where there are no women.';
COMMENT ON COLUMN fertility.from_year IS 'The 1 January that the period starts on.';
COMMENT ON COLUMN fertility.to_year IS 'The 1 January that the period ends on.';
COMMENT ON COLUMN fertility.note IS 'What stands in for data that are not loaded; else NULL.';
