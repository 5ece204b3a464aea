-- The rows of internal.named_columns, or an error unless two or more populations have every cell
-- exactly once.
CREATE MACRO internal.cell_name(own_label, cell_values) AS
concat(own_label, if(len(cell_values) > 0, ' in the cell ' || cell_values::VARCHAR, ''));

CREATE MACRO internal.complete_cells(row_relation) AS TABLE
WITH tallies AS (
    SELECT
        own,
        cell,
        count(numbers) AS row_count
    FROM (SELECT DISTINCT own FROM query_table(row_relation))
    CROSS JOIN (SELECT DISTINCT cell FROM query_table(row_relation))
    LEFT JOIN query_table(row_relation) USING (own, cell)
    GROUP BY own, cell
),

verdict AS (
    SELECT
        CASE
            WHEN count(own) < count(*) OR bool_or(list_count(cell) < len(cell))
                THEN 'A row has no population, or no value in a column of its cell. Fill it in.'
            WHEN count(DISTINCT own) < 2 THEN 'Das Gupta''s method needs two or more populations.'
            ELSE min(CASE
                WHEN row_count = 0
                    THEN
                        'There is no row for ' || internal.cell_name(own, cell)
                        || '. Add it, with a size of 0 if it is empty.'
                WHEN row_count > 1
                    THEN
                        'There is more than one row for ' || internal.cell_name(own, cell)
                        || '. Name all the columns that tell its rows apart.'
            END)
        END AS refusal
    FROM tallies
)

SELECT given.*
FROM (
    SELECT * FROM verdict
    WHERE internal.unless_refused(refusal)
)
LEFT JOIN query_table(row_relation) AS given ON TRUE;
