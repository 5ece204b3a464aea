-- The projections that pydemo.keep_projection stored as places of their own.

-- The rows that a projection reads and writes, each with its place and the 1 January that ends it.
CREATE VIEW internal.population_row AS
SELECT
    *,
    internal.place_label(dataset, area, subgroup) AS place,
    year_to + if(measure = 'population_jan1', 0, 1) AS ends
FROM internal.input_row
WHERE measure IN ('population_jan1', 'population', 'exposure', 'deaths', 'births');

-- Fingerprints of what the places of a relation like internal.kept_place, and their sources, hold
-- now. They are of text, since DuckDB's own hashes may change between its versions.
CREATE MACRO internal.place_digests(kept_relation) AS TABLE
WITH prints AS (
    SELECT
        kept.place,
        own_rows.place = kept.place AS is_own,
        md5_number_lower(concat_ws(
            '|', measure, year, year_to, sex, cause, age, age_to || 't', cohort || 'c', amount
        )) AS print
    FROM internal.population_row AS own_rows
    INNER JOIN query_table(kept_relation) AS kept ON own_rows.area = kept.area
    WHERE
        own_rows.place = kept.place
        OR (own_rows.place = source AND year >= first_read AND ends <= last_read)
)

SELECT
    place,
    (sum(print) FILTER (WHERE is_own))::VARCHAR AS own_digest,
    (sum(print) FILTER (WHERE NOT is_own))::VARCHAR AS source_digest
FROM prints
GROUP BY place;

CREATE VIEW internal.kept_projection AS
WITH RECURSIVE recipes AS (SELECT * FROM internal.kept_place),

compared AS (
    SELECT
        kept.* EXCLUDE (first_read, last_read, own_digest, source_digest),
        present.source_digest IS NOT NULL AS source_exists,
        coalesce(present.source_digest <> kept.source_digest, TRUE) AS source_changed,
        present.own_digest <> kept.own_digest AS edited
    FROM internal.kept_place AS kept
    INNER JOIN internal.place_digests('recipes') AS present USING (place)
    WHERE present.own_digest IS NOT NULL
),

-- What was projected from a stale projection is stale too.
outdated AS (
    SELECT place FROM compared
    WHERE source_changed AND NOT edited
    UNION
    SELECT compared.place
    FROM compared
    INNER JOIN outdated ON compared.source = outdated.place
    WHERE NOT edited
)

SELECT
    * EXCLUDE (source_changed),
    place IN (SELECT outdated.place FROM outdated) AS stale
FROM compared;

CREATE VIEW kept_projection AS
SELECT * EXCLUDE (edited) FROM internal.kept_projection
WHERE NOT edited;

-- Rows for data_problem.
CREATE VIEW internal.projection_problem AS
SELECT
    place,
    dataset,
    area,
    subgroup,
    'warning' AS severity,
    if(edited, 'edited_projection', 'stale_projection') AS kind,
    format('{} was projected from {}, {}', place, source, CASE
        WHEN edited
            THEN
                'but its rows were edited, so it no longer follows that. If that was not meant, '
                || 'remove its dataset and keep it again.'
        WHEN source_exists THEN 'which has changed since. `pydemo refresh` makes it again.'
        ELSE 'which is no longer loaded. Load that again, or remove this dataset.'
    END) AS message
FROM internal.kept_projection
WHERE edited OR stale;

COMMENT ON VIEW kept_projection IS
'The places that pydemo.keep_projection projected from others: how, and whether they are current.
Example: SELECT count(*) AS stale_projections FROM kept_projection WHERE stale';
COMMENT ON COLUMN kept_projection.source IS 'The place that this one was projected from.';
COMMENT ON COLUMN kept_projection.from_year IS
'The last 1 January with the source''s own population.';
COMMENT ON COLUMN kept_projection.options IS
'The options of the macro projection that were given, as JSON.';
COMMENT ON COLUMN kept_projection.source_exists IS 'False once the source has been removed.';
COMMENT ON COLUMN kept_projection.stale IS
'True when the data behind it has changed or gone since it was computed.';
