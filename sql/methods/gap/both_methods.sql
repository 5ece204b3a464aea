-- Arriaga's and Hristov's contributions side by side, one row per age group, in years.
CREATE MACRO internal.both_methods(base, other, bounds, asked_age) AS TABLE
SELECT
    lived.age,
    lived.n,
    internal.age_span(lived.age, lived.n) AS ages,
    sum(arose.contribution) AS arriaga,
    lived.contribution AS hristov,
    lived.direct AS hristov_direct,
    lived.indirect AS hristov_indirect,
    lived.last_age,
    lived.direct_at_100 AS hristov_direct_at_100,
    lived.indirect_at_100 AS hristov_indirect_at_100
FROM hristov(base, other, age_groups := bounds, last_age := asked_age) AS lived
-- Hristov's open group may take in several of Arriaga's.
INNER JOIN arriaga(base, other, age_groups := bounds) AS arose
    ON lived.age = arose.age OR (lived.age < arose.age AND lived.n IS NULL)
GROUP BY ALL
ORDER BY lived.age;
