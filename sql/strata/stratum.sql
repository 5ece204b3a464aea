CREATE VIEW stratum AS
SELECT
    COLUMNS(internal.label_columns()),
    basis IS NOT NULL AS has_life_table,
    basis,
    ages[1] AS first_age,
    ages[-1] AS open_age
FROM internal.stratum;

COMMENT ON VIEW stratum IS
'Every loaded population with one age schedule, and whether it has a life table.
Example: FROM stratum WHERE year = 2012';
COMMENT ON COLUMN stratum.has_life_table IS 'When false, data_problem says why.';
COMMENT ON COLUMN stratum.basis IS 'What the life table is built from: counts, mx, qx or lx.';
COMMENT ON COLUMN stratum.first_age IS 'First age of the life table.';
COMMENT ON COLUMN stratum.open_age IS 'Lower bound of the life table''s open group.';
