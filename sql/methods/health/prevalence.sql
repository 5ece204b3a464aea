-- Adds to rows of internal.stratum the `health_ages` of its life table that prevalence covers, or
-- the `survey_fault` that says why the two cannot meet. `health_refusal` has any reason against it.
CREATE MACRO internal.with_prevalence(strata_relation) AS TABLE
WITH loaded AS (
    SELECT
        *,
        if(basis IS NULL, NULL, internal.of_measure(breakdowns, 'prevalence')[1]) AS given,
        internal.of_measure(breakdowns, 'sample_size')[1] AS sample_series,
        -- Surveys leave out children, whose cells are then empty.
        coalesce(list_position(list_transform(given['amounts'], lambda share: share >= 0), TRUE), 1)
            AS first_surveyed
    FROM query_table(strata_relation)
),

surveyed AS (
    SELECT
        * EXCLUDE (given, first_surveyed),
        given.ages[first_surveyed:] AS survey_ages,
        given.amounts[first_surveyed:] AS prevalences
    FROM loaded
),

judged AS (
    SELECT
        *,
        if(survey_ages = ages, NULL, list_filter(
            survey_ages, lambda bound: bound > ages[1] AND NOT list_contains(ages, bound)
        )[1]) AS stray_age,
        -- Nobody is beyond a closed last group.
        nullif(internal.holes(prevalences, survey_ages)[1], if(mx[-1] IS NULL, ages[-1], NULL))
            AS missing_age,
        CASE
            WHEN stray_age IS NOT NULL
                THEN (stray_age, format(
                    'has a group of prevalence that starts at age {}, where its life table has '
                    || 'none. Load prevalence on the life table''s age groups or wider ones, up '
                    || 'to {}+.', stray_age, ages[-1]
                ))
            WHEN missing_age IS NOT NULL THEN (missing_age, format(
                'has no value for prevalence at age {}. Add it and load again with --replace. '
                || 'Prevalence on wider age groups needs a file of its own.', missing_age
            ))
        END::STRUCT(age INTEGER, message VARCHAR) AS survey_fault
    FROM surveyed
)

SELECT
    * EXCLUDE (stray_age, missing_age),
    if(
        sample_series.ages[-len(survey_ages):] = survey_ages,
        sample_series.amounts[-len(survey_ages):],
        NULL
    ) AS respondents,
    ages[coalesce(list_position(ages, survey_ages[1]), 1):] AS health_ages,
    coalesce(refusal, stratum || ' ' || if(
        survey_ages IS NULL,
        'has no prevalence. Load the share in ill health by age.',
        survey_fault.message
    )) AS health_refusal
FROM judged;
