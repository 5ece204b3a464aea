-- From input rows to two rows per stratum: its sources, and its life table as lists.
--
-- A caller's filter on `area` must reach the rows. So the area is a key of every group and window,
-- and the halves meet in a union, which passes the filter to both, not in a join.
CREATE MACRO internal.halves(row_relation) AS TABLE
WITH own_series AS (SELECT * FROM internal.series_of(row_relation)),

own_sources AS (SELECT * FROM internal.sources('own_series')),

labelled AS (SELECT * FROM internal.schedules('own_sources')),

on_table_grid AS (
    SELECT
        * REPLACE (
            internal.table_counts(deaths, count_ages, ages, basis) AS deaths,
            internal.table_counts(exposure, count_ages, ages, basis) AS exposure
        ),
        stratum AS schedule_id
    FROM labelled
),

survivors AS (SELECT * FROM internal.survival('on_table_grid'))

SELECT * EXCLUDE (published) FROM labelled
UNION ALL BY NAME
SELECT
    area,
    schedule_id AS stratum,
    list(age) AS any_ages,
    list(COLUMNS('^(mx|qx|ax|lx|Tx)$')),
    list({ 'age': age, 'n': n, 'fault': fault }) FILTER (WHERE fault IS NOT NULL) AS faults
FROM internal.with_person_years('survivors')
GROUP BY area, schedule_id;

-- One row per stratum, with its life table as lists from a radix of 100,000, or with the
-- `obstacles` to one.
CREATE MACRO internal.worked_out(row_relation) AS TABLE
WITH together AS (
    SELECT
        area,
        stratum,
        any_value(COLUMNS(* EXCLUDE (area, stratum)))
    FROM internal.halves(row_relation)
    GROUP BY area, stratum
),

judged AS (
    SELECT
        *,
        CASE
            WHEN contradictions <> []
                THEN
                    list_transform(contradictions, lambda one: (
                        one.fault.age, one.fault.kind,
                        internal.contradiction(one.measure, one.cause, one.fault)
                    ))
            WHEN lack IS NOT NULL THEN [lack]
            ELSE list_sort(list_transform(faults, lambda one: (
                one.age, one.fault,
                internal.fault_message(one.fault, internal.age_span(one.age, one.n), basis)
            )))
        END::STRUCT(age INTEGER, kind VARCHAR, message VARCHAR)[] AS obstacles
    FROM together
)

SELECT
    stratum,
    place,
    dataset,
    area,
    subgroup,
    year,
    year_to,
    sex,
    digest,
    contents,
    count_ages,
    deaths,
    exposure,
    finer_exposure,
    breakdowns,
    repairs,
    given_ax,
    if(obstacles IS NULL, basis, NULL) AS basis,
    if(obstacles IS NULL, ages, NULL) AS ages,
    -- The rows have nearly always come in order.
    CASE
        WHEN obstacles IS NOT NULL THEN NULL
        WHEN any_ages = ages THEN COLUMNS('^(mx|qx|ax|lx|Tx)$')
        ELSE list_select(COLUMNS('^(mx|qx|ax|lx|Tx)$'), list_grade_up(any_ages))
    END,
    obstacles
FROM judged;
