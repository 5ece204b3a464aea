-- The file's tables and views, and with $macros its macros too, which take long to list.
SELECT
    kind,
    lower(if(schema_name = 'main', name, schema_name || '.' || name)) AS name,
    coalesce(comment, '') AS comment
FROM (
    SELECT *, 'TABLE' AS kind, table_name AS name FROM duckdb_tables() -- noqa: LT09
    UNION ALL BY NAME
    SELECT *, 'VIEW' AS kind, view_name AS name FROM duckdb_views() -- noqa: LT09
    UNION ALL BY NAME
    SELECT
        *,
        if(function_type = 'macro', 'MACRO', 'MACRO TABLE') AS kind,
        function_name AS name
    FROM duckdb_functions()
    WHERE $macros
)
WHERE database_name = current_database();
