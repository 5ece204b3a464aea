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

SELECT * EXCLUDE (published, is_published) FROM labelled
UNION ALL BY NAME
SELECT
    area,
    schedule_id AS stratum,
    list(age) AS any_ages,
    list(COLUMNS('^(mx|qx|ax|lx|Tx)$')),
    list({ 'age': age, 'n': n, 'fault': fault }) FILTER (WHERE fault IS NOT NULL) AS faults,
    list({
        'years': internal.years_in_doubt(leeway, lx, qx, ax, n, nLx, Tx) / 100000,
        'age': age,
        'n': n
    }) FILTER (WHERE leeway > 0) AS any_errors
FROM internal.with_person_years('survivors')
GROUP BY area, schedule_id;

-- One row per stratum, with its life table as lists from a radix of 100,000, or with the
-- `obstacles` to one. `grid_errors` has each group's part in the error of a coarse table. Where
-- only the width or the end of its groups stands in the way, the lists are in `part_table`.
CREATE MACRO internal.worked_out(row_relation) AS TABLE
WITH together AS (
    SELECT
        area,
        stratum,
        any_value(COLUMNS(* EXCLUDE (area, stratum)))
    FROM internal.halves(row_relation)
    GROUP BY area, stratum
),

ordered AS (
    SELECT
        * EXCLUDE (mx, qx, ax, lx, Tx),
        -- The rows have nearly always come in order.
        if(
            any_ages = ages,
            COLUMNS('^(mx|qx|ax|lx|Tx)$'),
            list_select(COLUMNS('^(mx|qx|ax|lx|Tx)$'), list_grade_up(any_ages))
        ),
        list_sum(list_transform(any_errors, lambda one: one.years)) AS grid_error,
        list_max(any_errors) AS worst,
        coalesce(
            len(faults) = 1 AND faults[1].n IS NULL AND starts_with(faults[1].fault, 'missing_')
            AND len(ages) > 1, FALSE
        ) AS lacks_only_the_end,
        closed_at IS NOT NULL AND lacks_only_the_end AS is_closed
    FROM together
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
            WHEN faults IS NOT NULL AND NOT is_closed
                THEN list_sort(list_transform(
                    list_filter(faults, lambda one: one.age IS DISTINCT FROM closed_at),
                    lambda one: (
                        one.age, one.fault,
                        internal.fault_message(one.fault, internal.age_span(one.age, one.n), basis)
                    )
                ))
            WHEN are_real_counts AND internal.is_too_coarse(grid_error)
                THEN [(
                    worst.age,
                    if(worst.n IS NULL, 'open_age_too_low', 'ages_too_coarse'),
                    internal.coarse_message(grid_error, worst.age, worst.n)
                )]
            WHEN is_closed
                THEN [(
                    closed_at, 'closed_last_group',
                    internal.closed_message(ages[1], closed_at, internal.is_cohort(subgroup))
                )]
        END::STRUCT(age INTEGER, kind VARCHAR, message VARCHAR)[] AS obstacles
    FROM ordered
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
    if(obstacles IS NULL, COLUMNS('^(basis|ages|mx|qx|ax|lx|Tx)$'), NULL),
    obstacles,
    says_open,
    if((faults IS NULL OR lacks_only_the_end) AND internal.is_coarse(grid_error), any_errors, NULL)
        AS grid_errors,
    if(
        lacks_only_the_end OR obstacles[1].kind IN ('open_age_too_low', 'ages_too_coarse'),
        struct_pack(ages, mx, qx, ax, lx, Tx := list_append(Tx[:-2], coalesce(Tx[-1], 0))),
        NULL
    ) AS part_table
FROM judged;
