-- A user's relation in one row, as the DEA functions take it: its column names and its cells as
-- text. `keys` keeps three of its columns in their own types, so that results sort and join like
-- the source. A name that matches no column gives NULL here, and the function reports it.
CREATE TEMP MACRO pydemo_whole_relation(users_relation, unit_name, group_name, pair_name) AS TABLE
-- The extra column keeps each choice of columns from being empty, which DuckDB would refuse.
WITH pydemo_padded AS (
    SELECT
        *,
        NULL AS pydemo_null
    FROM query_table(users_relation)
),

pydemo_rows AS (
    SELECT
        list_value(unpack(alias(COLUMNS(*)))) AS column_names,
        list_value(unpack(COLUMNS(*)::VARCHAR)) AS cells,
        coalesce(unpack(COLUMNS(lambda c: lower(c) IN (lower(unit_name::VARCHAR), 'pydemo_null'))))
            AS unit,
        coalesce(unpack(COLUMNS(lambda c: lower(c) IN (lower(group_name::VARCHAR), 'pydemo_null'))))
            AS frontier,
        coalesce(unpack(COLUMNS(lambda c: lower(c) IN (lower(pair_name::VARCHAR), 'pydemo_null'))))
            AS pair
    FROM pydemo_padded
),

gathered AS (
    SELECT
        any_value(column_names) AS column_names,
        list({ 'cells': cells, 'keys': { 'unit': unit, 'frontier': frontier, 'pair': pair } })
            AS whole_rows
    FROM pydemo_rows
)

SELECT
    list_filter(column_names, lambda c: c <> 'pydemo_null') AS column_names,
    list_transform(whole_rows, lambda r: r['cells']) AS cells,
    list_transform(whole_rows, lambda r: r['keys']) AS keys
FROM gathered;
