CREATE VIEW comparison AS
WITH sides AS (SELECT * FROM internal.compared_side)

SELECT * EXCLUDE (asked_grid)
FROM (SELECT COLUMNS(internal.pair_columns()) FROM internal.table_pairs('sides'));

COMMENT ON VIEW comparison IS
'The pairs that the decomposition views cover: male to female, each period to the next one of the
same length, and the rows of saved_comparison.
Example: FROM comparison WHERE kind = ''time'' AND year = 2011';
