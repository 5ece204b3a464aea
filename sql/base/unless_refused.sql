-- A guard for rows that carry their stratum's `refusal`.
CREATE MACRO internal.unless_refused(reason) AS if(reason IS NULL, TRUE, error(reason));
