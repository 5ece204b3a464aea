-- What standardisation takes a stratum's death rates from: its counts or, without them, the deaths
-- and person-years of its life table. `bounds` stops at the last age that has exposure.
CREATE VIEW internal.rate_counts AS
WITH stationary AS (
    SELECT
        stratum_id,
        list(age) AS any_ages,
        list(lx * qx) AS any_deaths,
        list(internal.person_years(lx, qx, ax, n)) AS any_years
    FROM internal.schedule
    WHERE stratum_id NOT IN (SELECT stratum_id FROM internal.counts)
    GROUP BY stratum_id
)

SELECT
    stratum_id,
    ages,
    deaths,
    exposure,
    TRUE AS is_counted,
    ages[1:coalesce(internal.last_filled(exposure), -1)] AS bounds
FROM internal.counts
UNION ALL
SELECT
    stratum_id,
    list_sort(any_ages) AS ages,
    list_select(any_deaths, list_grade_up(any_ages)) AS deaths,
    list_select(any_years, list_grade_up(any_ages)) AS exposure,
    FALSE AS is_counted,
    list_sort(any_ages) AS bounds
FROM stationary;

CREATE MACRO internal.no_rates(label, its_id) AS
if(
    its_id IS NULL,
    internal.no_such_stratum(label),
    label || ' has no death rates. data_problem says what it lacks.'
);
