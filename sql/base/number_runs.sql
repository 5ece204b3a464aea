-- Ascending years or ages as people list them: 1981-1984, 1990.
CREATE MACRO internal.number_runs(numbers) AS
list_aggregate(list_transform(numbers, lambda number, i: CASE
    WHEN i = 1 THEN number::VARCHAR
    WHEN numbers[i - 1] < number - 1 THEN ', ' || number
    WHEN numbers[i + 1] IS DISTINCT FROM number + 1 THEN '-' || number
END), 'string_agg', '');
