-- The one row (stratum_id, stratum, basis, ages) of a stratum that has a life table, or an error.
--
-- The argument is read where no column is in scope, so that a caller's `s.stratum` or `base` is
-- not captured. The guard is a filter, since an error in an unread column is never raised.
-- LEFT JOIN the rest to this row: an inner join with an empty table would skip the guard.
CREATE MACRO internal.usable_stratum(label) AS TABLE
SELECT
    stratum_id,
    stratum,
    basis,
    ages
FROM (SELECT label::VARCHAR AS asked_for) AS asked
LEFT JOIN internal.status ON asked_for = stratum
WHERE CASE
    WHEN ages IS NOT NULL THEN TRUE
    ELSE error(coalesce(refusal, internal.no_such_stratum(asked_for)))
END;
