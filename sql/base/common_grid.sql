-- The ages at which every one of a list of grids starts a group.
CREATE MACRO internal.common_grid(grids) AS
CASE
    WHEN len(grids) = 1 THEN grids[1]
    WHEN len(grids) = 2 AND grids[1] = grids[2] THEN grids[1]
    ELSE list_reduce(
        grids, lambda so_far, grid: list_filter(so_far, lambda bound: list_contains(grid, bound))
    )
END;
