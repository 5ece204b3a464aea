-- The life tables of two whole populations, from rows of internal.member_cells, as the two sides of
-- a pair. The open group is widened for both alike, so that they keep the same ages.
CREATE MACRO internal.whole_sides(cell_relation, asked) AS TABLE
WITH by_age AS (
    SELECT
        is_base,
        age,
        if(min(sex) = max(sex), min(sex), 'total') AS whole_sex,
        if(count(died) = count(*), sum(died), NULL) AS all_died,
        if(count(lived) = count(*), sum(lived), NULL) AS all_lived,
        if(
            count(own_ax) = count(*),
            coalesce(sum(own_ax * died) / nullif(sum(died), 0), avg(own_ax)),
            NULL
        ) AS mean_ax
    FROM query_table(cell_relation)
    GROUP BY is_base, age
),

listed AS (
    SELECT
        is_base,
        any_value(whole_sex) AS sex,
        list(age ORDER BY age) AS all_ages,
        list(all_died ORDER BY age) AS all_deaths,
        list(all_lived ORDER BY age) AS all_exposure,
        list(mean_ax ORDER BY age) AS all_ax
    FROM by_age
    GROUP BY is_base
),

widened AS (
    SELECT
        *,
        coalesce(min(internal.counted_open_position(all_ages, all_deaths, all_exposure)) OVER (
            PARTITION BY len(all_ages)
        ), len(all_ages)) AS open_at
    FROM listed
),

whole_schedules AS (
    SELECT
        0 AS area,
        is_base AS schedule_id,
        sex,
        'counts' AS basis,
        FALSE AS is_published,
        all_ages[1:open_at] AS ages,
        internal.summed_to_grid(all_deaths, all_ages, ages) AS deaths,
        internal.summed_to_grid(all_exposure, all_ages, ages) AS exposure,
        NULL::DOUBLE[] AS published,
        list_append(all_ax[1:open_at - 1], NULL) AS given_ax
    FROM widened
),

survivors AS (SELECT * FROM internal.survival('whole_schedules')),

whole_tables AS (
    SELECT
        schedule_id,
        schedule_id AS is_base,
        if(is_base, 'The base', 'The other') || ' as a whole' AS stratum,
        request,
        any_value(sex) AS sex,
        list(age ORDER BY age) AS ages,
        list(COLUMNS('^(mx|qx|ax|lx)$') ORDER BY age),
        list(coalesce(Tx, 0) ORDER BY age) AS Tx,
        arg_min(internal.fault_message(fault, internal.age_span(age, n), 'counts'), age) FILTER (
            WHERE fault IS NOT NULL AND age < coalesce(request.to_age, 999)
        ) AS fault_text,
        sum(internal.years_in_doubt(leeway, lx, qx, ax, n, nLx, Tx) / 100000) FILTER (
            WHERE leeway > 0 AND age < coalesce(request.to_age, 999)
        ) AS grid_error
    FROM internal.with_person_years('survivors')
    CROSS JOIN (SELECT asked AS request)
    GROUP BY schedule_id, request
)

SELECT
    *,
    stratum || ' ' || coalesce(fault_text, if(internal.is_too_coarse(grid_error), format(
        'has age groups so coarse that life expectancy {}. Load finer ones.',
        internal.off_by(grid_error)
    ), NULL)) AS refusal,
    '' AS pair_area,
    'asked' AS kind,
    '' AS link,
    NULL AS place,
    NULL AS dataset,
    NULL AS area,
    NULL AS subgroup,
    NULL AS year,
    NULL AS year_to
FROM whole_tables
INNER JOIN (
    SELECT schedule_id, basis, ages AS count_ages, deaths, exposure -- noqa: LT09
    FROM whole_schedules
) USING (schedule_id);
