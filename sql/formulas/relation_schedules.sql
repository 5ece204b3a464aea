-- A user's relation as the lists that internal.rates takes: one row per stratum and sex.
CREATE MACRO internal.relation_schedules(users_relation) AS TABLE
-- The empty second branch supplies the columns that the relation lacks.
WITH pydemo_given AS (
    SELECT * FROM query_table(users_relation)
    UNION ALL BY NAME
    SELECT
        NULL AS stratum,
        NULL AS sex,
        NULL AS age,
        NULL AS age_to,
        NULL AS n,
        NULL AS year,
        NULL AS year_to,
        NULL AS deaths,
        NULL AS exposure,
        NULL AS population,
        NULL AS mx,
        NULL AS qx,
        NULL AS lx,
        NULL AS ax
    WHERE FALSE
),

typed AS (
    SELECT
        stratum,
        sex::VARCHAR AS sex,
        CASE
            WHEN stratum IS NULL
                THEN error(
                    'life_table_from needs a column stratum, filled in every row. Add one, as in '
                    || 'SELECT area || ''/'' || year AS stratum, * FROM ...'
                )
            WHEN coalesce(sex::VARCHAR, '') NOT IN ('male', 'female', 'total')
                THEN error(concat(
                    'life_table_from needs a sex (male, female or total) in every ',
                    'row, but found stratum ''', stratum, ''' with sex ''', sex, '''.'
                ))
            WHEN try_cast(age AS DOUBLE) = try_cast(age AS UTINYINT) THEN age::INTEGER
            ELSE error(concat(
                stratum, ' has age ''', age, '''. life_table_from needs a column age with each ',
                'group''s lower bound in whole years; pydemo load reads labels.'
            ))
        END AS age,
        coalesce(age_to::INTEGER + 1 - try_cast(age AS INTEGER), n::INTEGER, 0) AS width,
        deaths::DOUBLE AS deaths,
        coalesce(
            exposure::DOUBLE,
            population::DOUBLE * coalesce(year_to::INTEGER + 1 - try_cast(year AS INTEGER), 1)
        ) AS exposure,
        mx::DOUBLE AS mx,
        qx::DOUBLE AS qx,
        lx::DOUBLE AS lx,
        ax::DOUBLE AS ax
    FROM pydemo_given
),

-- Only the cells that hold a value are gathered, so absent columns take no memory.
gathered AS (
    SELECT
        stratum,
        sex,
        list_sort(list(age * 1000 + width)) AS spans,
        list((age, deaths)) FILTER (WHERE deaths IS NOT NULL) AS death_cells,
        list((age, exposure)) FILTER (WHERE exposure IS NOT NULL) AS exposure_cells,
        list((age, mx)) FILTER (WHERE mx IS NOT NULL) AS mx_cells,
        list((age, qx)) FILTER (WHERE qx IS NOT NULL) AS qx_cells,
        list((age, lx)) FILTER (WHERE lx IS NOT NULL) AS lx_cells,
        list((age, ax)) FILTER (WHERE ax IS NOT NULL) AS ax_cells
    FROM typed
    GROUP BY stratum, sex
),

listed AS (
    SELECT
        row_number() OVER () AS schedule_id,
        stratum,
        sex,
        list_transform(spans, lambda span: span // 1000) AS ages,
        list_transform(spans, lambda span: span % 1000) AS widths,
        coalesce(internal.basis(
            death_cells IS NOT NULL AND exposure_cells IS NOT NULL,
            mx_cells IS NOT NULL,
            qx_cells IS NOT NULL,
            lx_cells IS NOT NULL
        ), if(death_cells IS NULL AND exposure_cells IS NULL, 'mx', 'counts')) AS basis,
        if(basis = 'counts', death_cells, NULL) AS death_cells,
        if(basis = 'counts', exposure_cells, NULL) AS exposure_cells,
        CASE basis WHEN 'mx' THEN mx_cells WHEN 'qx' THEN qx_cells WHEN 'lx' THEN lx_cells END
            AS published_cells,
        ax_cells
    FROM gathered
)

SELECT
    0 AS area,
    schedule_id,
    stratum,
    sex,
    basis,
    grid AS ages,
    internal.cells_on_grid(death_cells, grid) AS deaths,
    internal.cells_on_grid(exposure_cells, grid) AS exposure,
    internal.cells_on_grid(published_cells, grid) AS published,
    internal.cells_on_grid(ax_cells, grid) AS given_ax
FROM internal.with_completed_grid('listed')
WHERE if(overlap_at IS NULL, TRUE, error(format(
    '{} ({}) has more than one row for age {}, or a group there that overlaps the next. '
    || 'Give each stratum one row per age group.', stratum, sex, overlap_at
)));
