-- internal.usable_pair for a method that works on the finest shared ages and then sums to `grid`.
CREATE MACRO internal.finest_pair(base_name, other_name, wanted, lowest, highest) AS TABLE
SELECT * REPLACE (if(grid = ages, regroup_to, ages) AS regroup_to)
FROM internal.usable_pair(
    base_name, other_name, age_groups := wanted, from_age := lowest, to_age := highest
);

-- The width of the group that several rows are summed into; NULL if one of them is open.
CREATE MACRO internal.summed_width(width) AS
if(count(width) = count(*), sum(width)::INTEGER, NULL);
