-- Strata whose mortality is the sum of three or more causes, one of which equals all the others at
-- every age. It is probably their total under another name. A message follows the label.
CREATE MACRO internal.total_among_causes(sources_relation) AS TABLE
WITH largest AS (
    SELECT
        stratum_id,
        measure,
        arg_max(cause, list_sum(amounts)) AS cause,
        arg_max(amounts, list_sum(amounts)) AS amounts
    FROM internal.series
    SEMI JOIN query_table(sources_relation) USING (stratum_id)
    WHERE cause <> ''
    GROUP BY stratum_id, measure
    HAVING count(*) >= 3
)

SELECT
    stratum_id,
    NULL::INTEGER AS age,
    'total_among_causes' AS kind,
    format(
        'has a cause ''{0}'' that equals all the others together. If it is their total, every '
        || 'death counts twice: load again with --replace --recode "cause:{0}=total".', cause
    ) AS message
FROM largest
INNER JOIN query_table(sources_relation) USING (stratum_id)
WHERE
    measure = if(basis = 'counts', 'deaths', basis)
    AND list_bool_and(list_transform(
        list_zip(amounts, if(basis = 'counts', deaths, published)),
        lambda two: coalesce(abs(2 * two[1] - two[2]) <= 0.01 * two[2], FALSE)
    ));
