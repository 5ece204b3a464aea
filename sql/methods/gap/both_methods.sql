-- Arriaga's and Hristov's contributions side by side, one row per age group, in years.
CREATE MACRO internal.both_methods(base, other, bounds) AS TABLE
SELECT
    age,
    arose.n,
    internal.age_span(age, arose.n) AS ages,
    arose.contribution AS arriaga,
    lived.contribution AS hristov,
    lived.direct AS hristov_direct,
    lived.indirect AS hristov_indirect
FROM arriaga(base, other, age_groups := bounds) AS arose
INNER JOIN hristov(base, other, age_groups := bounds) AS lived USING (age)
ORDER BY age;
