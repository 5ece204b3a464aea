-- The rows of a DEA function's `answer`, each with the `keys` of the source row that it is about,
-- or the answer's fault as an error. The guard is a filter, so that count(*) raises it too.
CREATE TEMP MACRO pydemo_answer_rows(solved) AS TABLE
SELECT
    keys AS all_keys,
    unnest(answer['found']) AS results,
    unnest(list_transform(answer['found'], lambda r: keys[r['row_no']])) AS own_keys
FROM query_table(solved)
WHERE if(answer['fault'] IS NULL, TRUE, error(answer['fault']));
