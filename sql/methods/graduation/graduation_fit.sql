-- The one row of statistics for the fit that graduate makes.
CREATE TEMP MACRO graduation_fit(
    label, law := 'makeham', from_age := NULL, to_age := NULL, penalty := NULL
) AS TABLE
SELECT
    stratum,
    asked_law AS law,
    ages[low] AS first_age,
    ages[high + 1] - 1 AS last_age,
    if(exposure IS NULL, 'lognormal', 'poisson') AS likelihood,
    fit.groups AS age_groups,
    fit.degrees AS parameters,
    fit.deviance,
    fit.aic,
    fit.converged,
    fit.note
FROM pydemo_fitted_schedule(label, law, from_age, to_age, penalty);

COMMENT ON MACRO TABLE graduation_fit IS
'How well a law fits: the ages used, the effective number of parameters, deviance, AIC, and whether
the fit converged. Options as for graduate.
Example: FROM graduation_fit(''DNK/2012/male'', law := ''gompertz'')';
