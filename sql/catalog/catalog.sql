-- The file's own manual, read from its comments. A name is listed once its comment has an example.

CREATE VIEW internal.catalog AS
WITH objects AS (
    SELECT
        COLUMNS('^(database_name|schema_name|comment)$'),
        if(schema_name = 'input', 'input' || '.', '') || table_name AS name,
        if(schema_name = 'input', 'input table', 'table') AS kind
    FROM duckdb_tables()
    UNION ALL BY NAME
    SELECT
        COLUMNS('^(database_name|schema_name|comment)$'),
        view_name AS name,
        'view' AS kind
    FROM duckdb_views()
    UNION ALL BY NAME
    SELECT
        COLUMNS('^(database_name|schema_name)$'),
        function_name AS name,
        if(function_type = 'scalar', 'function', replace(function_type, '_', ' ')) AS kind,
        coalesce(udf.parameters, array_to_string(functions.parameters, ', ')) AS parameters,
        coalesce(udf.comment, functions.comment) AS comment
    FROM duckdb_functions() AS functions
    LEFT JOIN internal.python_function AS udf USING (function_name)
)

SELECT DISTINCT
    name,
    kind,
    parameters,
    database_name IN ('temp', 'system') AS needs_python,
    replace(split_part(comment, chr(10) || 'Example: ', 1), chr(10), ' ') AS description,
    split_part(comment, chr(10) || 'Example: ', 2) AS example
FROM objects
WHERE
    (schema_name = 'main' OR kind = 'input table')
    AND example <> ''
    AND (needs_python OR database_name IN (SELECT database_name FROM internal.this_database))
ORDER BY name ASC, kind DESC;

CREATE VIEW catalog AS
SELECT * FROM internal.catalog;

COMMENT ON VIEW catalog IS
'Every public table, view, macro and function that this connection can use, with an example.
Example: SELECT name, kind, example FROM catalog WHERE description ILIKE ''%gap%''';
COMMENT ON COLUMN catalog.name IS 'What to write in a query.';
COMMENT ON COLUMN catalog.kind IS 'input table, table, view, table macro, macro or function.';
COMMENT ON COLUMN catalog.parameters IS 'Parameters of a macro or function, in order.';
COMMENT ON COLUMN catalog.needs_python IS
'True for what is not stored in the file, and so is listed only on a connection from pydemo.';
COMMENT ON COLUMN catalog.description IS 'What it gives.';
COMMENT ON COLUMN catalog.example IS 'A statement that uses it.';
