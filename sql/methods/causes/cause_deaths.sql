-- The life table once for each cause, the remainder included, with the cause's `share` of the
-- deaths. Where causes come in wider groups, each age takes its group's shares.
CREATE MACRO internal.cause_deaths(strata_relation, raises) AS TABLE
WITH with_breakdowns AS (
    SELECT * FROM query_table(strata_relation)
    WHERE raises OR breakdowns <> []
),

by_cause AS (
    SELECT
        * EXCLUDE (shares),
        unnest(cause_list) AS cause,
        unnest(shares) AS shares
    FROM internal.with_causes('with_breakdowns')
    WHERE internal.is_admitted(cause_refusal, raises)
)

SELECT
    area,
    schedule_id,
    age,
    n,
    mx,
    qx,
    ax,
    lx,
    ex,
    cause,
    if(qx = 0, 0, shares[cause_positions[position]]) AS share
FROM internal.table_rows('by_cause');
