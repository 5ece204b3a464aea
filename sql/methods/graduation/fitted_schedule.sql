-- internal.fit_request with its `fit`. The fit is made once, however many of its fields are read;
-- in a lateral join, the fits of many strata reach Python together.
CREATE TEMP MACRO pydemo_fitted_schedule(label, law, from_age, to_age, penalty) AS TABLE
SELECT
    *,
    unnest([pydemo_fit(
        asked_law,
        list_transform(range(low, high + 1), lambda i: (ages[i] + ages[i + 1]) / 2),
        coalesce(deaths, rates)[low:high],
        exposure[low:high],
        asked_penalty
    )]) AS fit
FROM internal.fit_request(label, law, from_age, to_age, penalty);
