-- The position in a grid of the group that holds an age; 0 below the grid. The first test spares
-- single ages the search.
CREATE MACRO internal.group_position(an_age, grid_list) AS
CASE
    WHEN grid_list[an_age + 1] = an_age THEN an_age + 1
    ELSE len(list_filter(grid_list, lambda bound: bound <= an_age))
END;
