CREATE VIEW catalog_column AS
SELECT DISTINCT
    catalog.name,
    column_index AS ordinal,
    listed.column_name,
    data_type,
    replace(comment, chr(10), ' ') AS description,
    units.unit,
    coalesce(units.column_role = 'effect', FALSE) AS adds_up
FROM duckdb_columns() AS listed
INNER JOIN internal.this_database USING (database_name)
INNER JOIN internal.catalog
    ON
        catalog.name = concat(nullif(schema_name, 'main') || '.', table_name)
        AND kind IN ('input table', 'table', 'view')
LEFT JOIN internal.column_unit AS units
    ON listed.column_name = units.column_name AND units.name IN (catalog.name, '*')
QUALIFY rank() OVER (PARTITION BY catalog.name, column_index ORDER BY units.name = '*') = 1
ORDER BY catalog.name, ordinal;

COMMENT ON VIEW catalog_column IS
'The columns of every table and view in catalog, for tools that do not show comments.
Example: SELECT column_name, description FROM catalog_column WHERE name = ''life_table''';
COMMENT ON COLUMN catalog_column.name IS 'The table or view.';
COMMENT ON COLUMN catalog_column.ordinal IS 'Position of the column, from 1.';
COMMENT ON COLUMN catalog_column.column_name IS 'Name of the column.';
COMMENT ON COLUMN catalog_column.data_type IS 'Its SQL type.';
COMMENT ON COLUMN catalog_column.description IS 'What it holds, with its unit.';
COMMENT ON COLUMN catalog_column.unit IS 'The unit that pydemo prints under its name, if any.';
COMMENT ON COLUMN catalog_column.adds_up IS
'True for an effect, whose sum over the ages, causes or factors of one decomposition is its total.';
