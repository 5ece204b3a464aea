-- A request is one row: a place, a period and options. A macro makes one from its arguments; a view
-- has one for every period in the file. Time runs in steps of five years from a 1 January.
--
-- Its `extent` says what has to be loaded:
--   'flows'      the population in from_year, and the steps that start in `step_years`
--   'rates'      the same, with the women who bear the children
--   'ages'       the population at both ends, and no more
--   'all'        that, the period's steps, and those of the preceding period
--   'as loaded'  the same, but the preceding period may be absent as a whole
--   'any'        as much of 'all' as there is
--
-- Every later group, window and join is keyed by area, place, from_year and to_year, so that a
-- filter on a view reaches the input rows.
CREATE MACRO internal.period_columns() AS
['place', 'dataset', 'area', 'subgroup', 'from_year', 'to_year'];

-- The rows of a CTE, planned apart. Planning time doubles with each group, window or unnest in a
-- chain, and a file forgets MATERIALIZED, so the CTE is named twice. A caller's filter gets into it
-- only if it is filtered already, and does not stand inside another such CTE.
CREATE MACRO internal.apart(cte_name) AS TABLE
SELECT * FROM query_table(cte_name) WHERE area > '' -- noqa: LT14
UNION ALL
SELECT * FROM query_table(cte_name) WHERE FALSE; -- noqa: LT14

CREATE VIEW internal.place AS
SELECT
    internal.place_label(dataset, area, subgroup) AS place,
    dataset,
    area,
    subgroup,
    list(DISTINCT year) FILTER (WHERE measure = 'population_jan1') AS dates,
    max(year_to) FILTER (WHERE measure = 'deaths') AS last_year_of_deaths
FROM internal.input_row
GROUP BY dataset, area, subgroup;

CREATE VIEW internal.cohort_series AS
SELECT * FROM internal.series
WHERE measure IN ('population_jan1', 'deaths', 'births');

CREATE MACRO internal.series_at(of_place) AS TABLE
WITH every_series AS (SELECT * FROM internal.cohort_series)

SELECT * FROM internal.at_place('every_series', of_place);

-- A macro's request, or an error.
CREATE MACRO internal.cohort_request(
    of_extent, of_place, first_date, last_date, of_sex, with_births, boys_per_girl, top_age,
    top_mean_age, lowest := NULL, highest := NULL
) AS TABLE
WITH arguments AS (
    SELECT
        internal.as_label(of_place) AS asked_place,
        first_date::DOUBLE AS asked_from,
        last_date::DOUBLE AS asked_to,
        of_extent AS extent,
        of_sex::VARCHAR AS asked_sex,
        with_births::BOOLEAN AS asked_births,
        boys_per_girl::DOUBLE AS asked_ratio,
        top_age::DOUBLE AS asked_open_age,
        top_mean_age::DOUBLE AS asked_mean_age,
        lowest::DOUBLE AS asked_from_age,
        highest::DOUBLE AS asked_to_age
),

every_place AS (SELECT * EXCLUDE (dates, last_year_of_deaths) FROM internal.place)

-- The window also keeps later filters from getting below the guards.
SELECT
    * EXCLUDE (asked_place, asked_from, asked_to, asked_open_age),
    asked_from::INTEGER AS from_year,
    asked_to::INTEGER AS to_year,
    asked_open_age::INTEGER AS asked_open_age,
    range(from_year, to_year, 5) AS step_years,
    TRUE AS raises
FROM arguments
LEFT JOIN internal.at_place('every_place', of_place) ON asked_place = place
WHERE
    CASE
        WHEN
            (asked_from BETWEEN 0 AND 9999 AND asked_from % 1 = 0) IS NOT TRUE
            OR (asked_to - asked_from IN range(5, 301, 5)) IS NOT TRUE
            THEN error(concat(
                'The period from ', coalesce(format('{:g}', asked_from), 'NULL'), ' to ',
                coalesce(format('{:g}', asked_to), 'NULL'), ' does not fit steps of five years. ',
                'Give two years (1 January) that are 5, 10, ... 300 years apart, the earlier ',
                'first. age_effect compares any two dates.'
            ))
        WHEN asked_sex NOT IN ('male', 'female', 'total')
            THEN error(format('sex is ''{}''. Give male, female or total.', asked_sex))
        WHEN asked_ratio NOT BETWEEN 0.5 AND 2
            THEN error(format('sex_ratio is {:g}. Give boys per girl, such as 1.05.', asked_ratio))
        WHEN asked_open_age % 5 <> 0 OR asked_open_age NOT BETWEEN 10 AND 130
            THEN error(printf('open_age is %g. Give a multiple of 5, such as 90.', asked_open_age))
        WHEN place IS NOT NULL THEN TRUE
        ELSE error(internal.no_such_place(if(place IS NULL, asked_place, NULL)))
    END
QUALIFY if(count(*) OVER (ORDER BY place) = 1, TRUE, error(internal.shared_label(place)));

-- A view's requests: each of the `spans` of years that lies between two loaded 1 Januaries.
CREATE MACRO internal.cohort_periods(of_extent, spans) AS TABLE
SELECT
    * EXCLUDE (dates, span),
    from_year + span AS to_year,
    range(from_year, to_year, 5) AS step_years,
    of_extent AS extent,
    NULL::VARCHAR AS asked_sex,
    NULL::BOOLEAN AS asked_births,
    NULL::DOUBLE AS asked_ratio,
    NULL::INTEGER AS asked_open_age,
    NULL::DOUBLE AS asked_mean_age,
    NULL::DOUBLE AS asked_from_age,
    NULL::DOUBLE AS asked_to_age,
    FALSE AS raises
FROM (SELECT *, unnest(dates) AS from_year FROM internal.place) -- noqa: LT09
CROSS JOIN (SELECT unnest(spans) AS span)
WHERE from_year + span IN dates;
