-- The maps of pydemo_scored as rows for internal.study_variable.
SELECT
    frontier,
    unit,
    variable,
    CASE
        WHEN position <= len($inputs) THEN 'input'
        WHEN position <= len($inputs) + len($outputs) THEN 'output'
        ELSE 'bad output'
    END AS role,
    position,
    amounts[variable] AS value,
    weights[variable] AS weight,
    shares[variable] AS share,
    slacks[variable] AS slack,
    targets[variable] AS target
FROM pydemo_scored, unnest(map_keys(amounts)) WITH ORDINALITY AS named (variable, position)
ORDER BY frontier, unit, position;
