-- Life tables for any table, view, CTE or file, one row per stratum, sex and age. It goes through
-- the steps that stored strata go through. It raises at the first fault, and has `unreliable` for
-- what data_problem would say of the result.
CREATE MACRO life_table_from(relation, a0 := 'andreev-kingkade', rule := 'chiang') AS TABLE
WITH pydemo_schedules AS (SELECT * FROM internal.relation_schedules(relation)),

default_rates AS (SELECT * FROM internal.rates('pydemo_schedules')),

gathered AS (
    SELECT
        schedule_id,
        list(age) AS any_ages,
        list(COLUMNS('^(mx|qx|ax|lx)$')),
        list(internal.person_years(survivors.lx, survivors.qx, survivors.ax, n)) AS years,
        list({ 'age': age, 'leeway': leeway }) FILTER (WHERE leeway > 0) AS leeways,
        list({ 'age': age, 'n': n, 'kind': coalesce(fault, 'no_survivors') }) FILTER (
            WHERE internal.fault_with_survivors(fault, survivors.lx, n, survivors.mx) IS NOT NULL
        ) AS faults
    FROM internal.with_rules('default_rates', a0, rule) AS survivors
    GROUP BY schedule_id
),

faultless AS (
    SELECT
        COLUMNS('^(stratum|sex|basis|ages|first_ex|leeways)$'),
        internal.are_real_counts(basis, ages, exposure) AS are_real_counts,
        basis IN ('qx', 'lx') AND given_ax[-1] IS NULL AS is_extrapolated,
        if(ages[-1] < source_ages[-1], format(
            'open group widened from {}+ to {}+', source_ages[-1], ages[-1]
        ), NULL) AS widening,
        if(
            any_ages = ages,
            COLUMNS('^(mx|qx|ax|lx)$'),
            list_select(COLUMNS('^(mx|qx|ax|lx)$'), list_grade_up(any_ages))
        ),
        list_select(years, list_grade_up(any_ages)) AS onward_years
    FROM gathered
    INNER JOIN pydemo_schedules USING (schedule_id)
    WHERE if(faults IS NULL, TRUE, error(concat(stratum, ' (', sex, ') ', internal.fault_message(
        list_min(faults)['kind'], internal.age_span(list_min(faults)['age'], list_min(faults)['n']),
        basis
    ))))
),

with_doubts AS (
    SELECT
        * EXCLUDE (leeways, onward_years),
        onward_years AS Tx,
        list_transform(list_transform(leeways, lambda one: {
            'i': list_position(ages, one.age), 'leeway': one.leeway
        }), lambda one: {
            'years': internal.years_in_doubt(
                one.leeway, lx[one.i], qx[one.i], ax[one.i], ages[one.i + 1] - ages[one.i], 0,
                onward_years[one.i + 1]
            ) / 100000,
            'age': ages[one.i],
            'n': ages[one.i + 1] - ages[one.i]
        }) AS grid_errors
    FROM internal.summed_onward('faultless')
),

summed AS (
    SELECT
        *,
        list_sum(list_transform(grid_errors, lambda one: one.years)) AS grid_error,
        list_max(grid_errors) AS worst,
        if(internal.differs_from_published(Tx[1] / lx[1], first_ex), format(
            'ex at age {} is {:.2f}, but given as {:.2f}', ages[1], Tx[1] / lx[1], first_ex
        ), NULL) AS difference
    FROM with_doubts
),

doubted AS (
    SELECT * FROM summed
    WHERE if(are_real_counts AND internal.is_too_coarse(grid_error), error(concat(
        stratum, ' (', sex, ') ', internal.coarse_message(grid_error, worst.age, worst.n)
    )), TRUE)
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
        if(internal.is_coarse(grid_error), internal.coarse_reason_at(age, lx, grid_errors), NULL),
        widening,
        if(is_extrapolated AND n IS NULL, 'open group extrapolated', NULL),
        difference
    ), '') AS unreliable
FROM internal.table_rows('doubted');

COMMENT ON MACRO TABLE life_table_from IS
'Life tables for any relation with stratum, sex, age, and mx, qx, lx, or deaths with exposure or
population. It may also have ax, ex or Tx, and n or age_to. a0 and rule are as for life_table.
unreliable says what to know about each ex.
Example: WITH pooled AS (FROM pool([''DNK/2011/male'', ''DNK/2012/male'']))
FROM life_table_from(''pooled'')';
