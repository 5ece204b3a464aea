-- A population of some ages only, such as workers aged 20-64, has nothing in its open group.

-- The exact age at which it ends, given that; a group that is written as open, and has no
-- value, is a hole instead. All ages up to 85 or more have rather lost a row, but a cohort ends
-- wherever it has got to.
CREATE MACRO internal.closed_end(age_list, is_open_group_absent, of_cohort := FALSE) AS
if(
    is_open_group_absent AND len(age_list) > 1
    AND (of_cohort OR age_list[-1] <= if(age_list[1] < 15, 80, 95)),
    age_list[-1],
    NULL
);

-- Where a last group that is a bare lower bound ends, if it is too small to be open: it follows
-- two groups of one width, and holds about as many people as the last of them. Else NULL.
CREATE MACRO internal.apparent_end(age_list, people_list) AS
list_transform([age_list[-1] - age_list[-2]], lambda step: if(
    step = age_list[-2] - if(age_list[-3] = 1 AND step = 5, 0, age_list[-3])
    AND step <= if(age_list[1] < 15, 5, 10) AND age_list[-1] + step <= if(step > 5, 75, 80)
    AND (people_list IS NULL OR people_list[-1] < people_list[-2] * CASE
        WHEN step = 1 THEN 2 WHEN age_list[-1] > 70 THEN 0.9 ELSE 1.25
    END),
    age_list[-1] + step,
    NULL
))[1];

-- Whether so few die in a last group that, were it open, its people would live well past 100.
CREATE MACRO internal.cannot_be_open(last_age, death_count, person_years) AS
last_age < 75
AND person_years > 1.2 * (100 - last_age) * (death_count + 2 * sqrt(death_count) + 3);

-- Whether a last group's death rate is too low, and too near the one before, for an open group.
-- Under 30 deaths cannot tell the second, and nor can the steep rise of youth.
CREATE MACRO internal.has_closed_rate(age_list, death_list, exposure_list) AS
death_list[-1] < 0.06 * exposure_list[-1] AND (
    death_list[-1] < greatest(30, 0.005 * exposure_list[-1])
    OR death_list[-1] * exposure_list[-2]
    < (2 + 0.15 * (age_list[-1] - age_list[-2])) * death_list[-2] * exposure_list[-1]
);

-- For a bare last age that is not open, and whose end cannot be told.
CREATE MACRO internal.end_unknown(label, last_age) AS
format(
    '{0} ends on the bare age {1}, which does not look like an open group. Write it as a range or '
    || 'give age_to; if it is open, write {1}+.', label, last_age
);

-- The sentence after the stratum's label.
CREATE MACRO internal.closed_message(first_age, end_age, of_cohort) AS
format(
    'covers only ages {}-{}, so it has death rates and results up to to_age := {}, but no whole '
    || 'life table. ' || if(
        of_cohort,
        'The cohort is unfinished. One that is kept from periods can be completed by a --forecast '
        || 'that reaches far enough.',
        'If older ages are lost, add them and load again with --replace.'
    ),
    first_age, end_age - 1, end_age
);
