-- A sum that is unknown when any term is. DuckDB's own sums skip NULLs.
CREATE MACRO internal.strict_sum(terms) AS
if(list_count(terms) = len(terms), list_sum(terms), NULL);

-- Counts summed to a coarser grid, whose every age is one of theirs. The slices come first, as
-- a macro's argument is planned anew wherever it is named.
CREATE MACRO internal.summed_to_grid(amount_list, age_list, grid_list) AS
CASE
    WHEN age_list = grid_list THEN amount_list
    ELSE list_transform(list_transform(grid_list, lambda bound, i: list_slice(
        amount_list,
        list_position(age_list, bound),
        coalesce(list_position(age_list, grid_list[i + 1]) - 1, -1)
    )), lambda group_terms: internal.strict_sum(group_terms))
END;

-- Lists added up term by term; sorted first, so that their order cannot change the last digit.
CREATE MACRO internal.summed_lists(lists) AS
if(len(lists) = 1, lists[1], list_reduce(
    list_sort(nullif(lists, [])),
    lambda so_far, terms: list_transform(list_zip(so_far, terms), lambda two: two[1] + two[2])
));

-- Several series of `ages` and `amounts`, each summed to a grid that they share; NULL without one.
CREATE MACRO internal.each_on_grid(series_list, shared_grid) AS
list_transform(
    series_list, lambda part: internal.summed_to_grid(part.amounts, part.ages, shared_grid)
);

CREATE MACRO internal.summed_series(series_list, shared_grid) AS
internal.summed_lists(internal.each_on_grid(series_list, shared_grid));

-- The ages whose amount is missing.
CREATE MACRO internal.holes(amount_list, age_list) AS
list_filter(age_list, lambda an_age, i: amount_list[i] IS NULL);
