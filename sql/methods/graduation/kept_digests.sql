-- Fingerprints of what kept strata and their sources hold now, for rows of stratum, source, method
-- and measures. A stratum that is not there has none. Lists are cast to text, because DuckDB 2
-- would otherwise join their items and so get another digest.
CREATE MACRO internal.kept_digests(kept_relation) AS TABLE
WITH recipes AS MATERIALIZED (
    SELECT
        kept.stratum,
        method,
        measures,
        own.stratum_id AS own_id,
        sources.stratum_id AS source_id,
        sources.place,
        sources.year,
        sources.year_to
    FROM query_table(kept_relation) AS kept
    INNER JOIN internal.stratum AS own ON kept.stratum = own.stratum
    LEFT JOIN internal.stratum AS sources ON kept.source = sources.stratum
),

parts AS (
    -- Mortality loaded beside a kept schedule could displace it, so that counts as a change.
    SELECT
        stratum,
        TRUE AS is_own,
        md5(concat_ws('|', measure, cause, ages::VARCHAR, amounts::VARCHAR)) AS part
    FROM recipes
    INNER JOIN internal.series ON own_id = stratum_id
    WHERE list_contains(measures, measure) OR measure IN ('deaths', 'mx', 'qx', 'lx', 'ax')
    UNION ALL
    SELECT
        stratum,
        FALSE AS is_own,
        md5(concat_ws('|', measure, cause, ages::VARCHAR, amounts::VARCHAR)) AS part
    FROM recipes
    INNER JOIN internal.series ON source_id = stratum_id
    WHERE
        measure NOT IN ('births', 'deaths_lower_triangle')
        AND (measure <> 'population_jan1' OR method = 'split_ages')
    UNION ALL
    -- Exposure may rest on another year's population, and a closure on the other sex's deaths.
    SELECT
        recipes.stratum,
        FALSE AS is_own,
        if(
            stratum_id = source_id,
            md5(concat_ws('|', ages::VARCHAR, exposure::VARCHAR)),
            md5(concat_ws('|', sex, ages::VARCHAR, deaths::VARCHAR))
        ) AS part
    FROM recipes
    INNER JOIN internal.stratum USING (place, year, year_to)
    INNER JOIN internal.counts USING (stratum_id)
    WHERE stratum_id = source_id OR method = 'kannisto_closure'
)

SELECT
    stratum,
    md5(string_agg(part, '' ORDER BY part) FILTER (WHERE is_own)) AS own_digest,
    md5(string_agg(part, '' ORDER BY part) FILTER (WHERE NOT is_own)) AS source_digest
FROM parts
GROUP BY stratum;
