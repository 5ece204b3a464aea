-- The Human Mortality Database's rule for where fitted rates take over: the lowest age in 80-95 at
-- which either sex has at most 100 deaths, else 95. Wider groups count per year of age.
CREATE MACRO internal.first_sparse_age(age_list, death_list) AS
list_min(list_filter(age_list, lambda bound, i: (
    bound BETWEEN 80 AND 95 AND death_list[i] <= 100 * (age_list[i + 1] - bound)
)));
