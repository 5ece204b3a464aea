-- Life tables of rates that a method has made, as lists like those of internal.stratum, each with
-- the `grid_error` of its age groups. One that has a `table_fault` has no lists.
-- In: area, schedule_id, sex, asked_a0, is_published, and the lists ages, rates, given_ax and
-- exposure. The last two may be NULL. Without a rate for the last age, the table ends there.
CREATE MACRO internal.tables_of_rates(rate_relation) AS TABLE
WITH made_schedules AS (
    SELECT
        area,
        { 'id': schedule_id, 'a0': asked_a0 } AS schedule_id,
        sex,
        ages,
        given_ax,
        'mx' AS basis,
        is_published,
        rates AS published,
        NULL::DOUBLE[] AS deaths,
        list_transform(exposure, lambda years: nullif(years, 0)) AS exposure
    FROM query_table(rate_relation)
),

made_rates AS (SELECT * FROM internal.rates('made_schedules')),

made_survivors AS (
    SELECT * REPLACE (internal.fault_with_survivors(fault, lx, n, mx) AS fault)
    FROM internal.with_rules('made_rates', schedule_id.a0, 'chiang')
),

made_tables AS (
    SELECT
        schedule_id,
        list(age) AS any_ages,
        list(COLUMNS('^(mx|qx|ax|lx)$')),
        list(coalesce(Tx, 0)) AS Tx,
        sum(internal.years_in_doubt(leeway, lx, qx, ax, n, nLx, by_age.Tx)) / 100000 AS grid_error,
        arg_min(internal.fault_message(fault, internal.age_span(age, n), 'mx'), age)
        FILTER (WHERE fault <> 'missing_value' OR fault IS NOT NULL AND n IS NOT NULL)
            AS table_fault
    FROM internal.with_person_years('made_survivors') AS by_age
    GROUP BY area, schedule_id
)

SELECT
    schedule_id.id AS schedule_id,
    list_sort(any_ages) AS ages,
    table_fault,
    grid_error,
    list_select(
        COLUMNS('^(mx|qx|ax|lx|Tx)$'), if(table_fault IS NULL, list_grade_up(any_ages), NULL)
    )
FROM made_tables;
