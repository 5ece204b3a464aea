-- All that kept strata hold, as rows of the source's label and its fields, measure, cause, ages and
-- amounts. To the series that a method made it adds what lets every view work on them: counts,
-- causes and prevalence.
CREATE MACRO internal.kept_series(made_relation, method_name) AS TABLE
WITH made_labels AS (SELECT DISTINCT source AS label FROM query_table(made_relation)),

sources AS MATERIALIZED (
    SELECT * FROM internal.strata_near('made_labels')
    WHERE stratum IN (SELECT label FROM made_labels)
),

made_rates AS (
    SELECT
        sources.*,
        made.ages AS made_ages,
        made.amounts AS made_rates
    FROM query_table(made_relation) AS made
    INNER JOIN sources ON source = stratum
    WHERE measure = 'mx'
),

own AS MATERIALIZED (
    SELECT * FROM query_table(made_relation)
    WHERE measure <> 'mx'
    UNION ALL BY NAME
    SELECT * FROM internal.stored_rates('made_rates', method_name = 'graduate')
),

inherited AS (
    SELECT
        stratum AS source,
        measure,
        ages,
        amounts
    FROM internal.series_near('made_labels')
    WHERE
        measure IN ('prevalence', 'sample_size')
        OR (measure IN ('exposure', 'population') AND stratum NOT IN (
            SELECT own.source FROM own
            WHERE own.measure IN ('exposure', 'population')
        ))
),

mortality AS (
    SELECT * FROM own
    WHERE measure IN ('deaths', 'mx')
    QUALIFY row_number() OVER (PARTITION BY source ORDER BY measure) = 1
),

-- Each cause keeps its observed share of the deaths at each age.
causes AS (
    SELECT
        stratum AS source,
        cause_ages,
        unnest(listed_causes) AS cause,
        unnest(shares[:-2]) AS shares
    FROM internal.with_causes('sources')
    WHERE cause_refusal IS NULL
),

every_series AS (
    SELECT * FROM own
    UNION ALL BY NAME
    SELECT * FROM inherited
    UNION ALL BY NAME
    SELECT
        source,
        measure,
        cause,
        ages,
        list_transform(amounts, lambda amount, i: (
            amount * coalesce(shares[internal.group_position(ages[i], cause_ages)], 0)
        )) AS amounts
    FROM mortality
    INNER JOIN causes USING (source)
)

SELECT
    every_series.*,
    schedule_id.* EXCLUDE (stratum, place, dataset)
FROM every_series
INNER JOIN sources ON source = stratum;
