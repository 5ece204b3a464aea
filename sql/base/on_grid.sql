-- Amounts placed on a grid that has all of their ages; NULL at its other ages.
CREATE MACRO internal.on_grid(amount_list, age_list, grid_list) AS
CASE
    WHEN age_list = grid_list OR amount_list IS NULL THEN amount_list
    ELSE list_transform(grid_list, lambda bound: amount_list[list_position(age_list, bound)])
END;

-- The same for a list of (age, amount) cells in any order.
CREATE MACRO internal.cells_on_grid(cells, grid_list) AS
CASE
    WHEN cells IS NULL THEN NULL
    WHEN list_transform(cells, lambda cell: cell[1]) = grid_list
        THEN list_transform(cells, lambda cell: cell[2])
    WHEN len(cells) = len(grid_list) THEN list_transform(list_sort(cells), lambda cell: cell[2])
    ELSE list_transform(
        grid_list, lambda bound: list_filter(cells, lambda cell: cell[1] = bound)[1][2]
    )
END;
