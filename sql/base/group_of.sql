-- The lower bound of the group that holds an age; NULL below the grid.
CREATE MACRO internal.group_of(an_age, grid_list) AS
list_max(list_filter(grid_list, lambda bound: bound <= an_age));
