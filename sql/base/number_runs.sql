-- Ascending years or ages as people list them: 1981-1984, 1990.
CREATE MACRO internal.number_runs(numbers) AS
list_aggregate(list_transform(numbers, lambda one, i: CASE
    WHEN i = 1 THEN one::VARCHAR
    WHEN numbers[i - 1] < one - 1 THEN ', ' || one
    WHEN numbers[i + 1] IS DISTINCT FROM one + 1 THEN '-' || one
END), 'string_agg', '');
