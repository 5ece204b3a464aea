-- The user's own tables and views, as a list for a message.
SELECT string_agg(table_name, ', ' ORDER BY table_name)
FROM information_schema.tables
WHERE
    table_catalog = current_database() AND table_schema = 'main'
    AND table_name NOT IN (SELECT definition.name FROM internal.definition)
    AND table_name <> 'saved_comparison';
