-- A name or a list of names as a list.
CREATE MACRO internal.name_list(given_names) AS
CASE
    WHEN given_names IS NULL THEN list_value()::VARCHAR[]
    WHEN typeof(given_names) LIKE '%[]' THEN try_cast(given_names AS VARCHAR[])
    ELSE [given_names::VARCHAR]
END;

-- The columns of a user's relation, by name, as lists: one row per row, with the population `own`,
-- the `cell` as texts, and `numbers`. Raises at a missing column or a value that is no number.
CREATE MACRO internal.named_columns(users_relation, own_name, cell_names, number_names) AS TABLE
WITH pydemo_texts AS (
    SELECT list_value(*columns(*)) AS texts
    FROM (SELECT COLUMNS(*)::VARCHAR FROM query_table(users_relation))
),

pydemo_header AS (
    SELECT list_value(*columns(*)) AS header
    FROM (SELECT DISTINCT alias(COLUMNS(*)) FROM query_table(users_relation))
),

located AS (
    SELECT
        *,
        [own_name::VARCHAR] || cell_names || number_names AS asked_names,
        list_transform(header, lambda given: lower(given)) AS lower_header,
        list_transform(asked_names, lambda asked: list_position(lower_header, lower(asked)))
            AS positions
    FROM pydemo_header
),

picked AS (
    SELECT
        list_transform(positions, lambda position: texts[position]) AS chosen,
        chosen[1] AS own,
        list_slice(chosen, 2, len(cell_names) + 1) AS cell,
        list_slice(chosen, len(cell_names) + 2, len(chosen)) AS number_texts
    FROM located
    CROSS JOIN pydemo_texts
    WHERE internal.unless_refused(CASE
        WHEN list_count(positions) < len(positions)
            THEN concat(
                users_relation, ' has no column ''', list_filter(
                    asked_names, lambda asked, i: positions[i] IS NULL
                )[1], '''. Choose among ', header::VARCHAR, '.'
            )
        WHEN list_unique(positions) < len(positions)
            THEN 'A column is named twice in ' || asked_names::VARCHAR || '. Name each once.'
    END)
)

SELECT
    own,
    cell,
    list_transform(number_texts, lambda number_text: if(
        number_text IS NULL OR isfinite(try_cast(number_text AS DOUBLE)),
        try_cast(number_text AS DOUBLE),
        error(concat(
            users_relation, ' has ''', number_text, ''' for ', own,
            ', where a finite number belongs. Correct it.'
        ))
    )) AS numbers
FROM picked;
