-- A row of internal.cohort_request as a request for the flows of the period's own steps.
CREATE MACRO internal.flows_request(arguments_relation, with_mothers) AS TABLE
SELECT
    *,
    [from_year] AS dates,
    period_steps AS own_steps,
    []::BIGINT[] AS held_steps,
    with_mothers AS needs_mothers,
    FALSE AS preceding_is_optional,
    1 AS needed_tier,
    NULL::BOOLEAN AS options
FROM query_table(arguments_relation);
