-- A sum that is unknown when any term is. DuckDB's own sums skip NULLs.
CREATE MACRO internal.strict_sum(terms) AS
if(list_count(terms) = len(terms), list_sum(terms), NULL);

-- Counts summed to a coarser grid, whose every age is one of theirs.
CREATE MACRO internal.summed_to_grid(amount_list, age_list, grid_list) AS
CASE
    WHEN age_list = grid_list THEN amount_list
    ELSE list_transform(grid_list, lambda bound, i: internal.strict_sum(list_slice(
        amount_list,
        list_position(age_list, bound),
        coalesce(list_position(age_list, grid_list[i + 1]) - 1, len(age_list))
    )))
END;
