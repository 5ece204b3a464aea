-- Amounts summed from each of the `cut_list` positions up to the next.
CREATE MACRO internal.summed_between(amount_list, cut_list) AS
list_transform(
    list_zip(cut_list, cut_list[2:] || [len(amount_list) + 1]),
    lambda span: coalesce(list_sum(list_slice(amount_list, span[1], span[2] - 1)), 0)
);

-- The series of a request in five-year groups, one row per piece. Population is by age from 0;
-- deaths are by the group that their cohort ends the step in; births are by mothers aged 15-19 to
-- 45-49, the younger and older ones counted in those.
CREATE MACRO internal.five_year_pieces(request_relation) AS TABLE
WITH planned AS MATERIALIZED (
    SELECT
        run,
        unnest(pieces) AS piece
    FROM internal.cohort_plan(request_relation)
    WHERE CASE
        WHEN refusal IS NULL THEN TRUE
        WHEN run.is_strict THEN error(refusal)
        ELSE FALSE
    END
),

stored AS (
    SELECT
        run,
        piece,
        series.ages,
        series.amounts,
        lower_triangles,
        piece.step_year + 4 - piece.years[-1] AS years_left,
        len(piece.years) AS year_count,
        run.first_age,
        if(piece.measure = 'births', [0] || range(20, 50, 5), range(0, run.open_age + 1, 5))
            AS bounds
    FROM planned
    INNER JOIN internal.series AS series
        ON
            piece.stratum = series.stratum
            AND piece.measure = series.measure AND piece.cause = series.cause
),

located AS (
    SELECT
        *,
        CASE
            WHEN first_age = 0 AND len(ages) = ages[-1] + 1
                THEN list_transform(bounds, lambda bound: bound + 1)
            WHEN piece.measure = 'births'
                THEN list_transform(
                    bounds, lambda bound: len(list_filter(ages, lambda one: one < bound)) + 1
                )
            -- Deaths below the first age of the population are not its own.
            ELSE list_transform(bounds, lambda bound: coalesce(
                list_position(ages, greatest(bound, first_age)),
                len(list_filter(ages, lambda one: one <= first_age))
            ))
        END AS cuts,
        if(piece.measure = 'deaths', list_transform(
            list_zip(amounts, lower_triangles, ages, ages[2:]),
            lambda cell: internal.moving_deaths(
                cell[1], cell[2], cell[3], cell[4] - cell[3], years_left, year_count
            )
        ), NULL) AS moving
    FROM stored
),

summed AS (
    SELECT
        *,
        internal.summed_between(amounts, cuts) AS in_groups,
        if(moving IS NULL, NULL, internal.summed_between(moving, cuts)[1:-2]) AS moving_on
    FROM located
)

SELECT
    run,
    piece.sex,
    piece.step_year,
    piece.role,
    if(
        piece.measure = 'deaths',
        list_transform(
            list_zip(in_groups, moving_on, [0] || moving_on),
            lambda flows: flows[1] - coalesce(flows[2], 0) + flows[3]
        ),
        in_groups
    ) AS amounts,
    if(piece.role = 'date', internal.years_of_age(summed.amounts, ages, run.open_age), NULL)
        AS open_years_of_age,
    coalesce(list_count(lower_triangles[1:-2]) = len(ages) - 1, FALSE) AS has_triangles,
    CASE
        WHEN piece.measure <> 'births' OR ages = [0] THEN FALSE
        ELSE list_has_all(ages, list_filter(bounds, lambda one: one > ages[1] AND one < ages[-1]))
    END AS has_mother_ages
FROM summed;
