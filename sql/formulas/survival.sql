-- A row's fault, or the one that only lx shows: too few survivors for floating point to hold.
CREATE MACRO internal.fault_with_survivors(known_fault, l, width, m) AS
coalesce(known_fault, if(l > 1e-200 AND l * exp(-width * m) <= 1e-200, 'no_survivors', NULL));

-- internal.rates with lx.
CREATE MACRO internal.survival(schedule_relation) AS TABLE
WITH default_rates AS (SELECT * FROM internal.rates(schedule_relation))

SELECT * REPLACE (internal.fault_with_survivors(fault, lx, n, mx) AS fault)
FROM internal.with_survivors('default_rates');
