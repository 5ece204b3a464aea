-- Life tables for any table, view, CTE or file, one row per stratum, sex and age. It goes through
-- the steps that stored strata go through. It raises at the first fault, and has `unreliable` for
-- what data_problem would say of the result.
CREATE MACRO life_table_from(relation, a0 := 'andreev-kingkade', rule := 'chiang') AS TABLE
WITH pydemo_schedules AS (SELECT * FROM internal.relation_schedules(relation)),

default_rates AS (SELECT * FROM internal.rates('pydemo_schedules')),

faultless AS (
    SELECT *
    FROM internal.with_rules('default_rates', a0, rule)
    INNER JOIN (
        SELECT
            schedule_id,
            stratum,
            first_ex,
            ages[1] AS first_age,
            internal.are_real_counts(basis, ages, exposure) AS are_real_counts,
            if(ages[-1] < source_ages[-1], format(
                'open group widened from {}+ to {}+', source_ages[-1], ages[-1]
            ), NULL) AS widening
        FROM pydemo_schedules
    ) USING (schedule_id)
    WHERE if(internal.fault_with_survivors(fault, lx, n, mx) IS NULL, TRUE, error(concat(
        stratum, ' (', sex, ') ',
        internal.fault_message(coalesce(fault, 'no_survivors'), internal.age_span(age, n), basis)
    )))
),

doubted AS (
    SELECT
        *,
        internal.years_in_doubt(leeway, lx, qx, ax, n, nLx, Tx) AS own_doubt,
        sum(own_doubt) OVER onward / lx AS error_here,
        sum(own_doubt) OVER whole / 100000 AS grid_error,
        max(own_doubt) OVER whole AS worst_doubt,
        first_value(ex) OVER whole AS own_first_ex
    FROM internal.with_person_years('faultless')
    WINDOW
        onward AS (
            PARTITION BY area, schedule_id ORDER BY age
            ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING
        ),
        whole AS (
            PARTITION BY area, schedule_id ORDER BY age
            ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
        )
    QUALIFY if(
        are_real_counts AND internal.is_too_coarse(grid_error) AND own_doubt = worst_doubt,
        error(concat(stratum, ' (', sex, ') ', internal.coarse_message(grid_error, age, n))),
        TRUE
    )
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
    ex,
    nullif(concat_ws(
        '; ',
        if(internal.is_coarse(grid_error), internal.coarse_reason(error_here), NULL),
        widening,
        if(
            basis IN ('qx', 'lx') AND n IS NULL AND NOT ax_given, 'open group extrapolated', NULL
        ),
        if(internal.differs_from_published(own_first_ex, first_ex), format(
            'ex at age {} is {:.2f}, but given as {:.2f}', first_age, own_first_ex, first_ex
        ), NULL)
    ), '') AS unreliable
FROM doubted;

COMMENT ON MACRO TABLE life_table_from IS
'Life tables for any relation with stratum, sex, age, and mx, qx, lx, or deaths with exposure or
population. It may also have ax, ex or Tx, and n or age_to. a0 and rule are as for life_table.
unreliable says what to know about each ex.
Example: WITH pooled AS (FROM pool([''DNK/2011/male'', ''DNK/2012/male'']))
FROM life_table_from(''pooled'')';
