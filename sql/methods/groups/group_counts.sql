-- Two populations, each given as a list of its groups' labels.

-- The strata of one or two lists of labels, each with its `position` in them, or an error.
CREATE MACRO internal.listed_strata(base_list, other_list, is_pair := TRUE) AS TABLE
WITH lengths AS (
    SELECT
        len([base_list][1]::VARCHAR[]) AS base_count,
        len([other_list][1]::VARCHAR[]) AS other_count
)

SELECT
    * EXCLUDE (base_count, other_count),
    position <= base_count AS is_base,
    position <= base_count AS whole_id
FROM lengths
LEFT JOIN internal.labelled(list_concat([base_list][1]::VARCHAR[], [other_list][1]::VARCHAR[]))
    ON TRUE
WHERE internal.unless_refused(if(
    base_count > 0 AND (other_count > 0 OR NOT is_pair),
    NULL,
    'A list of groups is empty or NULL. Give labels, as in [''X/north/2020/male'', ...].'
));

-- The members of both, with their `group_name`: those parts of the label that differ within a list.
-- Members of one list that differ in their period alone are one group.
CREATE MACRO internal.named_groups(base_list, other_list) AS TABLE
WITH named AS (
    SELECT
        *,
        [coalesce(dataset, ''), area, coalesce(subgroup, ''), sex] AS fields
    FROM internal.listed_strata(base_list, other_list)
),

members AS (SELECT * FROM internal.counted_members('named')),

varying AS (
    SELECT list(DISTINCT field) AS varying_fields
    FROM (
        SELECT field
        FROM (SELECT is_base, fields, unnest([1, 2, 3, 4]) AS field FROM members) -- noqa: LT09
        GROUP BY is_base, field
        HAVING min(fields[field]) < max(fields[field])
    )
)

SELECT
    * EXCLUDE (fields, varying_fields, both_labels),
    coalesce(array_to_string(list_filter(
        fields, lambda part, i: part <> '' AND list_contains(varying_fields, i)
    ), '/'), '') AS group_name
FROM members
CROSS JOIN varying
CROSS JOIN internal.overlap('members')
WHERE internal.unless_refused(both_labels || ' count the same people. List only one of them.');

-- Some of a list of names, for a message.
CREATE MACRO internal.some_names(names) AS
array_to_string(list_sort(names)[1:8], ', ')
|| if(len(names) > 8, format(' and {} more', len(names) - 8), '');

-- One row with the ages at which all members start a group, or an error.
CREATE MACRO internal.group_grid(member_relation, lowest) AS TABLE
WITH gathered AS (
    SELECT
        internal.common_grid(list(DISTINCT count_ages)) AS member_ages,
        min(count_ages[1]) AS first_age,
        arg_max(stratum, count_ages[1]) AS starts_last,
        min(member_end) AS end_age,
        arg_min(stratum, member_end) AS ends_first
    FROM query_table(member_relation)
),

matched AS (
    SELECT
        list(group_name) FILTER (WHERE NOT in_other) AS only_in_base,
        list(group_name) FILTER (WHERE NOT in_base) AS only_in_other
    FROM (
        SELECT
            group_name,
            bool_or(is_base) AS in_base,
            bool_or(NOT is_base) AS in_other
        FROM query_table(member_relation)
        GROUP BY group_name
    )
)

SELECT
    member_ages,
    end_age,
    ends_first
FROM gathered
CROSS JOIN matched
WHERE internal.unless_refused(CASE
    WHEN coalesce(only_in_base, only_in_other) IS NOT NULL
        THEN concat(
            'The groups differ between the sides. ',
            'Only the base has ' || internal.some_names(only_in_base) || '. ',
            'Only the other has ' || internal.some_names(only_in_other) || '. ',
            'List the same groups on both; pool() joins those that were split or merged.'
        )
    WHEN (member_ages[1] <= coalesce(lowest::DOUBLE, first_age)) IS NOT TRUE
        THEN format(
            '{} lacks age {}, where others start. Give from_age, or groups with one first age.',
            starts_last, first_age
        )
END);

-- One row per member and age of that grid. A given ax holds for its own age group only.
CREATE MACRO internal.member_cells(member_relation, lowest, highest) AS TABLE
SELECT
    is_base,
    group_name,
    sex,
    unnest(member_ages) AS age,
    unnest(member_ages[2:]) AS next_age,
    unnest(internal.summed_to_grid(deaths, count_ages, member_ages)) AS died,
    unnest(internal.summed_to_grid(exposure, count_ages, member_ages)) AS lived,
    unnest(list_transform(
        if(repairs.basis = 'counts' AND given_ax IS NOT NULL, member_ages, []),
        lambda bound, i: if(
            count_ages[list_position(count_ages, bound) + 1] = member_ages[i + 1],
            given_ax[list_position(count_ages, bound)],
            NULL
        )
    )) AS own_ax
FROM query_table(member_relation)
CROSS JOIN internal.group_grid(member_relation, lowest)
WHERE internal.unless_refused(if(
    end_age < coalesce(highest::DOUBLE, 999),
    format('{} ends at age {}. Give to_age := {} or less.', ends_first, end_age, end_age),
    NULL
));
