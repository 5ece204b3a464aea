-- A flow as a rate on those it happens to. Where there are none, it is carried as a fixed number.
CREATE MACRO internal.as_rates(flow_list, size_list) AS
list_transform(list_zip(flow_list, size_list), lambda two: {
    'rate': if(two[2] > 0, two[1] / two[2], 0),
    'fixed': if(two[2] > 0, 0, two[1])
});

-- One row per sex of a request: its population at the first and last date, and the `rates` of each
-- of its `step_years`, with those of the mothers. Where the place has no sexes, everybody of a
-- mother's age stands in for them.
CREATE MACRO internal.cohort_rates(request_relation) AS TABLE
WITH step_rates AS (
    SELECT
        *,
        {
            'mortality': internal.as_rates(deaths, starting),
            'migration': internal.as_rates(migration, starting),
            'fertility': internal.as_rates(
                coalesce(mothers_births, repeat([births / 7], 7)),
                if(by_mother_age, woman_years, repeat([list_sum(woman_years) / 7], 7))
            )
        } AS rates
    FROM internal.cohort_steps(request_relation)
),

by_sex AS (
    SELECT
        any_value(run) AS run,
        sex,
        any_value(stock) FILTER (WHERE step_year = run.from_year) AS first_stock,
        any_value(stock) FILTER (WHERE step_year = run.to_year) AS last_stock,
        sum(open_years_of_age) AS open_years_of_age,
        list(step_year ORDER BY step_year) AS step_years,
        list_transform(
            list_sort(list({ 'year': step_year, 'rates': rates })), lambda one: one.rates
        )
            AS rates,
        list(step_year) FILTER (WHERE ending IS NOT NULL AND NOT by_mother_age) AS general_steps
    FROM step_rates
    GROUP BY sex
)

SELECT
    *,
    coalesce(
        any_value(if(sex = 'male', NULL, { 'stock': first_stock, 'rates': rates })) OVER (),
        { 'stock': first_stock, 'rates': rates }
    ) AS mothers
FROM by_sex
QUALIFY coalesce(run.asked_sex IN (sex, 'total'), TRUE);
