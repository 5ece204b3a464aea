-- A death rate from q before a is known: a constant hazard or, in adult groups of several years,
-- the root of Reed and Merrell's -ln(1 - q) = nm + 0.008 n^3 m^2.
CREATE MACRO internal.rough_mx(q, first_age, next_age) AS
-2 * ln(1 - q) / (next_age - first_age) / (1 + sqrt(
    1 - if(first_age >= 15 AND next_age > first_age + 1, 0.032, 0)
    * (next_age - first_age) * ln(1 - q)
));
