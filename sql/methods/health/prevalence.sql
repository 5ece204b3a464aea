-- For the strata that have a life table and prevalence: the `health_ages` of the life table that
-- prevalence covers, or the `refusal` that says why the two cannot meet.
CREATE MACRO internal.prevalence(strata_relation) AS TABLE
WITH surveys AS (
    SELECT
        stratum_id,
        any_value(ages) FILTER (WHERE measure = 'prevalence') AS given_ages,
        any_value(amounts) FILTER (WHERE measure = 'prevalence') AS given_shares,
        any_value(ages) FILTER (WHERE measure = 'sample_size') AS sample_ages,
        any_value(amounts) FILTER (WHERE measure = 'sample_size') AS sample_sizes
    FROM internal.series
    WHERE
        measure IN ('prevalence', 'sample_size')
        AND stratum_id IN (SELECT stratum_id FROM query_table(strata_relation))
    GROUP BY stratum_id
),

loaded AS (
    SELECT
        stratum_id,
        stratum,
        status.ages AS table_ages,
        -- Surveys leave out children, whose cells are then empty.
        coalesce(list_position(list_transform(given_shares, lambda share: share >= 0), TRUE), 1)
            AS first_surveyed,
        list_slice(given_ages, first_surveyed, -1) AS survey_ages,
        list_slice(given_shares, first_surveyed, -1) AS prevalences,
        sample_ages,
        sample_sizes
    FROM surveys
    INNER JOIN internal.status AS status USING (stratum_id)
    WHERE given_ages IS NOT NULL AND status.ages IS NOT NULL
),

surveyed AS (
    SELECT
        * EXCLUDE (first_surveyed, sample_ages, sample_sizes),
        sample_ages IS NOT NULL AS has_sample,
        if(
            list_slice(sample_ages, -len(survey_ages), -1) = survey_ages,
            list_slice(sample_sizes, -len(survey_ages), -1),
            NULL
        ) AS respondents,
        list_slice(table_ages, coalesce(list_position(table_ages, survey_ages[1]), 1), -1)
            AS health_ages,
        if(survey_ages = table_ages, NULL, list_filter(
            survey_ages,
            lambda bound: bound > table_ages[1] AND NOT list_contains(table_ages, bound)
        )[1]) AS stray_age,
        survey_ages[list_position(list_transform(prevalences, lambda share: share IS NULL), TRUE)]
            AS missing_age
    FROM loaded
)

SELECT
    * EXCLUDE (stray_age, missing_age, table_ages),
    coalesce(stray_age, missing_age) AS refused_age,
    stratum || CASE
        WHEN stray_age IS NOT NULL
            THEN format(
                ' has a group of prevalence that starts at age {}, where its life table has none. '
                || 'Load prevalence on the life table''s age groups or wider ones, up to {}+.',
                stray_age, table_ages[-1]
            )
        WHEN missing_age IS NOT NULL
            THEN format(
                ' has no value for prevalence at age {}. Add it and load again with --replace. '
                || 'Prevalence on wider age groups needs a file of its own.', missing_age
            )
    END AS refusal
FROM surveyed;

CREATE VIEW internal.stratum_with_prevalence AS
SELECT * FROM internal.stratum
WHERE stratum_id IN (
    SELECT stratum_id FROM internal.series
    WHERE measure = 'prevalence'
);

-- The one row of a stratum whose health expectancy can be worked out, or an error.
CREATE MACRO internal.usable_prevalence(label) AS TABLE
WITH asked_stratum AS (SELECT * FROM internal.usable_stratum(label))

SELECT surveyed.*
FROM asked_stratum
LEFT JOIN internal.prevalence('asked_stratum') AS surveyed USING (stratum_id)
WHERE internal.unless_refused(if(
    survey_ages IS NULL,
    asked_stratum.stratum || ' has no prevalence. Load the share in ill health by age.',
    refusal
));
