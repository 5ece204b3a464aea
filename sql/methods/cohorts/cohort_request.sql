-- The arguments that all cohort analyses share, as one checked row.
-- `is_strict` is true for macros, which raise an error where a view leaves the period out.
CREATE MACRO internal.cohort_request(
    of_place, first_date, last_date, of_sex := NULL, with_births := NULL, boys_per_girl := NULL,
    top_age := NULL, top_mean_age := NULL, raising := TRUE
) AS TABLE
WITH arguments AS (
    SELECT
        internal.as_label(of_place) AS asked_place,
        first_date::DOUBLE AS asked_from,
        last_date::DOUBLE AS asked_to,
        of_sex::VARCHAR AS asked_sex,
        with_births::BOOLEAN AS asked_births,
        boys_per_girl::DOUBLE AS asked_ratio,
        top_age::DOUBLE AS asked_open_age,
        top_mean_age::DOUBLE AS asked_mean_age,
        raising AS is_strict
),

judged AS (
    SELECT
        *,
        asked_from BETWEEN 0 AND 9999 AND asked_from % 1 = 0
        AND asked_to - asked_from BETWEEN 5 AND 300
        AND (asked_to - asked_from) % 5 = 0 AS fits_steps,
        CASE
            WHEN NOT coalesce(fits_steps, FALSE)
                THEN concat(
                    'The period from ', coalesce(format('{:g}', asked_from), 'NULL'), ' to ',
                    coalesce(format('{:g}', asked_to), 'NULL'), ' does not fit steps of five ',
                    'years. Give two years (1 January) that are 5, 10, ... 300 years apart, the ',
                    'earlier first. age_effect compares any two dates.'
                )
            WHEN asked_sex NOT IN ('male', 'female', 'total')
                THEN format('sex is ''{}''. Give male, female or total.', asked_sex)
            WHEN asked_ratio NOT BETWEEN 0.5 AND 2
                THEN format('sex_ratio is {:g}. Give boys per girl, such as 1.05.', asked_ratio)
            WHEN asked_open_age % 5 <> 0 OR asked_open_age NOT BETWEEN 10 AND 130
                THEN format('open_age is {:g}. Give a multiple of 5, such as 90.', asked_open_age)
        END AS complaint
    FROM arguments
)

SELECT
    * EXCLUDE (asked_from, asked_to, asked_open_age, fits_steps, complaint),
    try_cast(asked_from AS INTEGER) AS from_year,
    try_cast(asked_to AS INTEGER) AS to_year,
    try_cast(asked_open_age AS INTEGER) AS asked_open_age,
    if(complaint IS NULL, range(from_year, to_year, 5), []) AS period_steps
FROM judged
WHERE if(complaint IS NULL, TRUE, error(complaint));
