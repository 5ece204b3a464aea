-- Life tables for any table, view, CTE or file, one row per stratum, sex and age. It goes through
-- the steps that stored strata go through, but raises at the first fault and widens nothing,
-- as there is no data_problem to report it.
CREATE MACRO life_table_from(relation, a0 := 'andreev-kingkade', rule := 'chiang') AS TABLE
WITH pydemo_schedules AS MATERIALIZED (SELECT * FROM internal.relation_schedules(relation)),

default_rates AS (SELECT * FROM internal.rates('pydemo_schedules')),

faultless AS (
    SELECT *
    FROM internal.with_rules('default_rates', a0, rule)
    INNER JOIN (
        SELECT
            schedule_id,
            stratum
        FROM pydemo_schedules
    ) USING (schedule_id)
    WHERE if(internal.fault_with_survivors(fault, lx, n, mx) IS NULL, TRUE, error(concat(
        stratum, ' (', sex, ') ',
        internal.fault_message(coalesce(fault, 'no_survivors'), internal.age_span(age, n), basis)
    )))
)

SELECT
    stratum,
    sex,
    age,
    n,
    mx,
    qx,
    ax,
    lx,
    dx,
    nLx,
    Tx,
    ex
FROM internal.with_person_years('faultless');

COMMENT ON MACRO TABLE life_table_from IS
'Life tables for any relation with stratum, sex, age, and mx, qx, lx, or deaths with exposure or
population. It may also have ax, and n or age_to. Options as for life_table.
Example: WITH pooled AS (FROM pool([''DNK/2011/male'', ''DNK/2012/male'']))
FROM life_table_from(''pooled'')';
