-- Fingerprints of what kept strata and their sources hold now, for rows of stratum, source, method
-- and measures, and the rows of internal.stratum for the sources. A stratum that is not there has
-- none. Lists are cast to text, because DuckDB 2 would otherwise join their items.
CREATE MACRO internal.kept_digests(kept_relation, strata_relation) AS TABLE
WITH sides AS MATERIALIZED (
    SELECT
        *,
        unnest([stratum, source]) AS label,
        unnest([TRUE, FALSE]) AS is_own
    FROM query_table(kept_relation)
),

parts AS (
    SELECT
        sides.stratum,
        is_own,
        md5(concat_ws('|', measure, cause, ages::VARCHAR, amounts::VARCHAR)) AS part
    FROM sides
    INNER JOIN internal.series_near('sides') AS series ON label = series.stratum
    WHERE
        if(
            is_own,
            -- Mortality loaded beside a kept schedule could displace it, so that is a change.
            list_contains(measures, measure) OR measure IN ('deaths', 'mx', 'qx', 'lx', 'ax'),
            measure <> 'births' AND (measure <> 'population_jan1' OR method = 'split_ages')
        )
    UNION ALL
    -- Exposure may rest on another year's population, and a closure on the other sex's deaths.
    SELECT
        sides.stratum,
        is_own,
        if(
            source = strata.stratum,
            md5(concat_ws('|', count_ages::VARCHAR, exposure::VARCHAR)),
            md5(concat_ws('|', sex, count_ages::VARCHAR, deaths::VARCHAR))
        ) AS part
    FROM sides
    INNER JOIN query_table(strata_relation) AS strata
        ON regexp_replace(source, '[^/]*$', '') = regexp_replace(strata.stratum, '[^/]*$', '')
    WHERE
        NOT is_own AND count_ages IS NOT NULL
        AND (source = strata.stratum OR method = 'kannisto_closure')
)

SELECT
    stratum,
    md5(string_agg(part, '' ORDER BY part) FILTER (WHERE is_own)) AS own_digest,
    md5(string_agg(part, '' ORDER BY part) FILTER (WHERE NOT is_own)) AS source_digest
FROM parts
GROUP BY stratum;
