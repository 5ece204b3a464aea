-- The grid for a user's `age_groups`: their lower bounds, after the first age of the data.
CREATE MACRO internal.chosen_grid(grid_list, wanted, subject) AS
CASE
    WHEN wanted IS NULL THEN grid_list
    WHEN list_count(wanted::DOUBLE[]) < len(wanted::DOUBLE[])
        THEN error('age_groups holds a NULL. Give lower bounds, such as [0, 15, 65].')
    WHEN list_has_all(grid_list, wanted::DOUBLE[])
        THEN list_sort(list_distinct(wanted::INTEGER[] || [grid_list[1]]))
    ELSE error(format(
        '{} has no age group that starts at {:g}. Choose age_groups among {}.',
        subject,
        list_filter(wanted::DOUBLE[], lambda bound: NOT list_contains(grid_list, bound))[1],
        grid_list::VARCHAR
    ))
END;
