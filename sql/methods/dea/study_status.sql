-- Whether a kept study still matches its source. Each study's view in the schema dea_status calls
-- internal.study_status, and outlives an upgrade if its source is gone: keep the arguments.

-- The columns that a study reads, as text, one row per unit. They are looked up by name when the
-- query runs, so one that was dropped or renamed gives NULL and not an error.
CREATE MACRO internal.study_cells(wanted_id, users_relation) AS TABLE
WITH pydemo_rows AS (
    SELECT
        list_value(unpack(lower(alias(COLUMNS(*))))) AS column_names,
        list_value(unpack(COLUMNS(*)::VARCHAR)) AS cells
    FROM query_table(users_relation)
)

SELECT
    cells[list_position(column_names, lower(group_by))] AS frontier,
    cells[list_position(column_names, lower(unit_column))] AS unit,
    list_transform(
        [pair_by, compare], lambda c: cells[list_position(column_names, lower(c))]
    ) AS pairing,
    list_transform(
        inputs || outputs || bad_outputs,
        lambda c: try_cast(cells[list_position(column_names, lower(c))] AS DOUBLE)
    ) AS amounts
FROM pydemo_rows
CROSS JOIN internal.study
WHERE study_id = wanted_id;

-- Values are compared, not hashed: hashes differ between DuckDB versions, and so may the last
-- digits of a source that is computed from life tables.
CREATE MACRO internal.study_status(wanted_id, users_relation, of_reference := FALSE) AS TABLE
WITH pydemo_now AS (
    SELECT
        frontier,
        unit,
        count(*) AS copies,
        any_value(pairing) AS pairing,
        any_value(amounts) AS amounts
    FROM internal.study_cells(wanted_id, users_relation)
    -- In an attached file, DuckDB would take the caller's table for a source that is gone.
    SEMI JOIN internal.kept_study ON study_id = wanted_id AND source_exists
    GROUP BY frontier, unit
),

pydemo_then AS (
    SELECT *
    FROM internal.study_source
    WHERE study_id = wanted_id AND is_reference = of_reference
),

changes AS (
    SELECT count(*) AS changed_units
    FROM pydemo_now AS present
    FULL JOIN pydemo_then AS kept
        ON present.unit = kept.unit AND present.frontier IS NOT DISTINCT FROM kept.frontier
    WHERE (
        present.copies = 1
        AND present.pairing IS NOT DISTINCT FROM kept.pairing
        AND list_bool_and(list_transform(
            kept.amounts,
            lambda amount, i: coalesce(abs(present.amounts[i] - amount) <= 1e-12 * amount, FALSE)
        ))
    ) IS NOT TRUE
)

SELECT
    study,
    changed_units > 0 AS stale,
    changed_units,
    kept_at
FROM internal.study
CROSS JOIN changes
WHERE study_id = wanted_id;
