-- The name under which this file is open or attached. No function gives it, but DuckDB spells it
-- out when it names an unpacked column: COALESCE("my file".internal.migration."name").
CREATE VIEW internal.this_database AS
SELECT
    replace(regexp_extract(alias(COLUMNS(*)), '\("?(.*?)"?\.internal\.', 1), '""', '"')
        AS database_name
FROM (SELECT coalesce(unpack(COLUMNS('name'))) FROM internal.migration LIMIT 1); -- noqa: AM09
