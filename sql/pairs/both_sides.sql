CREATE MACRO internal.no_shared_age(base_label, other_label) AS
concat(base_label, ' and ', other_label, ' have no age group that starts at the same age. ')
|| 'Load them on age groups that share a boundary.';

-- For each distinct row (base, other) of labels: both ids and grids, and the `refusal` that says
-- why the two cannot be compared, if so. Both sides are found in one join: with two, DuckDB would
-- hash every stratum of the file.
CREATE MACRO internal.both_sides(labels_relation) AS TABLE
WITH labelled_sides AS (
    SELECT
        labels.base AS base_label,
        labels.other AS other_label,
        unnest([labels.base, labels.other]) AS side_label,
        unnest([TRUE, FALSE]) AS is_base
    FROM query_table(labels_relation) AS labels
),

found_sides AS (
    SELECT
        *,
        if(stratum_id IS NULL, internal.no_such_stratum(side_label), refusal) AS own_refusal
    FROM labelled_sides
    LEFT JOIN internal.status ON side_label = stratum
)

SELECT
    base_label AS base,
    other_label AS other,
    any_value(if(is_base, stratum_id, NULL)) AS base_id,
    any_value(if(is_base, NULL, stratum_id)) AS other_id,
    any_value(if(is_base, ages, NULL)) AS base_ages,
    any_value(if(is_base, NULL, ages)) AS other_ages,
    coalesce(
        any_value(if(is_base, own_refusal, NULL)),
        any_value(own_refusal),
        if(
            list_has_any(base_ages, other_ages),
            NULL,
            internal.no_shared_age(base_label, other_label)
        )
    ) AS refusal
FROM found_sides
GROUP BY base_label, other_label;
