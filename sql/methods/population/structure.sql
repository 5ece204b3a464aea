-- The age structure of each stratum that has one, as lists: its population on 1 January, else in
-- mid-period, else its person-years per year.
CREATE VIEW internal.population_series AS
WITH preferred AS (
    SELECT
        stratum_id,
        arg_min(measure, list_position(['population_jan1', 'population', 'exposure'], measure))
            AS measure
    FROM internal.series
    GROUP BY stratum_id
)

SELECT
    strata.* EXCLUDE (stratum_id),
    measure,
    ages,
    if(
        measure = 'exposure',
        list_transform(amounts, lambda amount: amount / (year_to - year + 1)),
        amounts
    ) AS amounts
FROM internal.stratum AS strata
INNER JOIN preferred USING (stratum_id)
INNER JOIN internal.series USING (stratum_id, measure);

-- The same, with both sexes added up where no total is loaded, and a `refusal` for each structure
-- that cannot be used.
CREATE VIEW internal.structure AS
WITH sexes AS (
    SELECT
        place,
        dataset,
        area,
        subgroup,
        year,
        year_to,
        any_value(measure) AS measure,
        list({ 'ages': ages, 'amounts': amounts } ORDER BY sex) AS halves,
        internal.common_grid(list(ages)) AS shared_ages
    FROM internal.population_series AS series
    GROUP BY place, dataset, area, subgroup, year, year_to
    HAVING
        count(*) = 2 AND max(sex) = 'male'
        AND min(series.measure) = max(series.measure) AND min(ages[1]) = max(ages[1])
),

every_structure AS (
    SELECT
        *,
        TRUE AS is_loaded
    FROM internal.population_series
    UNION ALL BY NAME
    SELECT
        * EXCLUDE (halves, shared_ages),
        internal.stratum_label(place, year, year_to, 'total') AS stratum,
        'total' AS sex,
        shared_ages AS ages,
        list_transform(
            list_zip(
                internal.summed_to_grid(halves[1].amounts, halves[1].ages, shared_ages),
                internal.summed_to_grid(halves[2].amounts, halves[2].ages, shared_ages)
            ),
            lambda two: two[1] + two[2]
        ) AS amounts,
        FALSE AS is_loaded
    FROM sexes
)

SELECT
    *,
    CASE
        WHEN list_count(amounts) < len(amounts)
            THEN format(
                '{} has no {} at age {}. Add it (0 for none) and load again with --replace.',
                stratum, measure,
                internal.number_runs(list_filter(ages, lambda an_age, i: amounts[i] IS NULL))
            )
        WHEN list_sum(amounts) = 0
            THEN stratum || ' has nobody in it, and so no age structure. Choose another stratum.'
        WHEN len(ages) = 1
            THEN stratum || ' has a single age group. Load its population by age, with --replace.'
    END AS refusal
FROM every_structure;

-- The one row of a usable structure, or an error.
CREATE MACRO internal.usable_structure(label) AS TABLE
SELECT structures.* EXCLUDE (is_loaded, refusal)
FROM (SELECT label::VARCHAR AS asked_for) AS asked
LEFT JOIN internal.structure AS structures ON asked_for = stratum
WHERE CASE
    WHEN refusal IS NOT NULL THEN error(refusal)
    WHEN ages IS NOT NULL THEN TRUE
    ELSE error(concat(
        'There is no population for ''', asked_for, '''. Load population_jan1, population or ',
        'exposure for it; a total needs both sexes alike. A label reads ',
        '[dataset:]area[/subgroup]/period/sex, and `pydemo list` shows what is loaded.'
    ))
END;
