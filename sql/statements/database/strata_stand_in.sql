-- The columns of the real macro, without the steps that work a stratum out.
CREATE OR REPLACE MACRO internal.strata_of(hash_relation, same_relation) AS TABLE
    WITH cached AS (SELECT * FROM internal.cache)

    SELECT * FROM internal.as_strata('cached');
