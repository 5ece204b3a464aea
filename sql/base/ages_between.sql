-- The part of a grid from a user's `from_age` up to their `to_age`; either may be NULL.
CREATE MACRO internal.ages_between(grid_list, lowest, highest, subject) AS
CASE
    WHEN lowest IS NULL AND highest IS NULL THEN grid_list
    WHEN NOT list_has_all(grid_list, [lowest, highest])
        THEN error(format(
            '{} has no age group that starts at {:g}. Choose from_age and to_age among {}.',
            subject, if(NOT list_contains(grid_list, lowest), lowest, highest), grid_list::VARCHAR
        ))
    WHEN highest <= coalesce(lowest, grid_list[1])
        THEN error(format('to_age is {:g}, but must be above the first age.', highest))
    ELSE list_slice(
        grid_list,
        coalesce(list_position(grid_list, lowest), 1),
        coalesce(list_position(grid_list, highest), -1)
    )
END;

-- The grid for a user's `age_groups`, which keeps `to_age` as its last bound. Groups that reach
-- beyond the chosen ages are cut to them.
CREATE MACRO internal.grid_between(grid_list, wanted, highest, subject) AS
CASE
    WHEN wanted IS NULL THEN grid_list
    ELSE list_sort(list_distinct(internal.chosen_grid(
        grid_list,
        list_filter(wanted, lambda asked: NOT coalesce(
            asked BETWEEN 0 AND grid_list[1] OR asked > highest, FALSE
        )),
        subject
    ) || [highest::INTEGER]))
END;
