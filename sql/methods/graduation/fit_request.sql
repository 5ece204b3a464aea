-- The age from which a law is fitted unless the user says otherwise; NULL for an unknown law.
CREATE MACRO internal.usual_first_age(law_name) AS
CASE law_name
    WHEN 'gompertz' THEN 30
    WHEN 'makeham' THEN 30
    WHEN 'kannisto' THEN 80
    WHEN 'siler' THEN 0
    WHEN 'heligman-pollard' THEN 0
    WHEN 'whittaker' THEN 1
END;

-- internal.observed_schedule with checked options, and the positions `low` to `high` of the groups
-- to fit. The open group is never among them: its rate belongs to no one age. A closure starts at
-- 80 or, where that leaves it under three groups, 20 years below the open one.
CREATE MACRO internal.fit_request(
    label, law, from_age, to_age, penalty, is_closure := FALSE
) AS TABLE
WITH request AS (
    SELECT
        law::VARCHAR AS asked_law,
        from_age::DOUBLE AS asked_youngest,
        coalesce(to_age::DOUBLE, 150) AS oldest,
        penalty::DOUBLE AS asked_penalty
),

ranged AS (
    SELECT
        *,
        coalesce(asked_youngest, CASE
            WHEN NOT is_closure THEN internal.usual_first_age(asked_law)
            WHEN ages[-4] >= 80 THEN 80
            ELSE least(80, ages[-1] - 20)
        END) AS youngest,
        len(list_filter(ages, lambda bound: bound < youngest)) + 1 AS low,
        len(list_filter(ages[1:-2], lambda bound: bound <= oldest)) AS high,
        least(list_position(deaths[low:high], NULL), list_position(exposure[low:high], NULL))
            AS hole
    FROM internal.observed_schedule(label)
    CROSS JOIN request
)

SELECT * EXCLUDE (asked_youngest, youngest, oldest, hole)
FROM ranged
WHERE CASE
    WHEN internal.usual_first_age(asked_law) IS NULL
        THEN error(concat(
            'There is no law ''', asked_law, '''. Choose gompertz, makeham, kannisto, siler, ',
            'heligman-pollard or whittaker.'
        ))
    WHEN asked_penalty IS NOT NULL AND asked_law <> 'whittaker'
        THEN error('penalty is an option of whittaker alone. Leave it out for ' || asked_law || '.')
    WHEN NOT (asked_penalty > 0 AND isfinite(asked_penalty))
        THEN error(format('penalty is {:g}. Give a number above 0, or none.', asked_penalty))
    WHEN low > high
        THEN error(format(
            '{} has no closed age group that starts at {:g}-{:g}; its ages run from {} to {}+. '
            || 'Choose from_age and to_age among them.',
            stratum, youngest, oldest, ages[1], ages[-1]
        ))
    WHEN hole IS NOT NULL
        THEN error(format(
            '{} has no value for deaths or exposure at age {}. Add it and load again with '
            || '--replace, or leave it out with from_age or to_age.', stratum, ages[low + hole - 1]
        ))
    ELSE TRUE
END;
