-- One row per parameter of the fit that graduate makes. A fit that failed has one row, to say so.
CREATE TEMP MACRO graduation_parameters(
    label, law := 'makeham', from_age := NULL, to_age := NULL, penalty := NULL
) AS TABLE
WITH estimates AS (
    SELECT
        stratum,
        asked_law AS law,
        unnest(if(fit.converged, fit.parameters, [NULL])) AS found,
        fit.converged,
        fit.note
    FROM pydemo_fitted_schedule(label, law, from_age, to_age, penalty)
)

SELECT
    stratum,
    estimates.law,
    found.parameter,
    found.estimate,
    found.se,
    converged,
    note
FROM estimates;

COMMENT ON MACRO TABLE graduation_parameters IS
'The estimates of a law''s parameters with their standard errors, or Whittaker''s penalty. Options
as for graduate.
Example: FROM graduation_parameters(''DNK/2012/male'', law := ''siler'')';
