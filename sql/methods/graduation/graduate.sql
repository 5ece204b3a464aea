-- A stratum's death rates beside a smooth curve through them: one row per age group of the fit.
CREATE TEMP MACRO graduate(
    label, law := 'makeham', from_age := NULL, to_age := NULL, penalty := NULL
) AS TABLE
SELECT
    stratum,
    unnest(ages[low:high]) AS age,
    unnest(ages[low + 1:high + 1]) - age AS n,
    unnest(deaths[low:high]) AS deaths,
    unnest(exposure[low:high]) AS exposure,
    unnest(rates[low:high]) AS observed,
    unnest(fit.fitted) AS fitted,
    unnest(fit.residuals) AS residual,
    fit.converged,
    fit.note
FROM pydemo_fitted_schedule(label, law, from_age, to_age, penalty)
ORDER BY age;

COMMENT ON MACRO TABLE graduate IS
'Observed and fitted death rates, with deviance residuals. law: gompertz, makeham, kannisto, siler,
heligman-pollard or whittaker, whose penalty is automatic unless given. A fit that did not converge
has no fitted rates, and its note says why.
Example: FROM graduate(''DNK/2012/male'', law := ''makeham'', from_age := 40)';
