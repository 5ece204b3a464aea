CREATE VIEW comparison AS
WITH sides AS (SELECT * FROM internal.compared_side),

pairs AS (SELECT area, kind, pair FROM internal.table_pairs('sides')) -- noqa: LT09

SELECT * FROM internal.by_pair('pairs');

COMMENT ON VIEW comparison IS
'The pairs that the decomposition views cover: male to female, each period to the next one of the
same length, and the rows of saved_comparison.
Example: FROM comparison WHERE kind = ''time'' AND year = 2011';
