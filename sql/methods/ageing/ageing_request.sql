-- A row of internal.cohort_request as a request for Hristov's model. Each step is held at the rates
-- of the step one period earlier.
--
-- `extent` is how much has to be loaded: 'all'; 'as loaded', which lets the whole preceding period
-- be absent; 'any', which gives what it can; or 'ages', which reads the two populations alone.
CREATE MACRO internal.ageing_request(arguments_relation, extent, group_bounds) AS TABLE
SELECT
    * EXCLUDE (asked_extent, asked_bounds),
    [from_year, to_year] AS dates,
    if(asked_extent = 'ages', [], period_steps) AS own_steps,
    list_transform(own_steps, lambda step: step - (to_year - from_year)) AS held_steps,
    asked_extent <> 'ages' AS needs_mothers,
    asked_extent = 'as loaded' AS preceding_is_optional,
    if(asked_extent IN ('ages', 'any'), 0, 2) AS needed_tier,
    { 'bounds': asked_bounds } AS options
FROM query_table(arguments_relation)
CROSS JOIN (
    SELECT
        extent AS asked_extent,
        group_bounds::DOUBLE[] AS asked_bounds
);
