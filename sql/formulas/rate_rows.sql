-- From one row per schedule to one per schedule and age, each beside its neighbours' rates.
-- In: area, schedule_id, sex, basis, is_published (the schedule is a life table's own), and the
-- lists ages, deaths, exposure, published (mx, qx or lx, as the basis says) and given_ax. Lists
-- that the basis does not use may be NULL.
CREATE MACRO internal.rate_rows(schedule_relation) AS TABLE
WITH as_rates_or_risks AS (
    SELECT
        *,
        CASE basis
            WHEN 'mx' THEN published
            WHEN 'counts'
                THEN list_transform(list_zip(deaths, exposure), lambda cell: cell[1] / cell[2])
        END AS rates,
        CASE basis
            WHEN 'qx' THEN published
            WHEN 'lx' THEN list_transform(
                list_zip(published, published[2:]), lambda cell: 1 - cell[2] / cell[1]
            )
        END AS risks
    FROM query_table(schedule_relation)
),

-- The rules for a ask for rates. Where only q is known, they get a close guess.
as_hazards AS (
    SELECT
        *,
        coalesce(rates, list_transform(
            list_zip(risks, ages, ages[2:]),
            lambda cell: if(
                cell[1] >= 0 AND cell[1] < 1, internal.rough_mx(cell[1], cell[2], cell[3]), NULL
            )
        )) AS hazards,
        internal.growths(ages, rates, exposure, is_published) AS growths
    FROM as_rates_or_risks
)

SELECT
    area,
    schedule_id,
    sex,
    basis,
    is_published,
    unnest(ages) AS age,
    unnest(ages[2:]) - age AS n,
    age - unnest([NULL] || ages[:-2]) AS n_before,
    unnest(ages[3:]) - age - n AS n_after,
    unnest(deaths) AS deaths,
    unnest(exposure) AS exposure,
    unnest(published) AS published,
    unnest(given_ax) AS given_ax,
    unnest(growths) AS growth,
    unnest(risks) AS risk,
    unnest(hazards) AS hazard,
    unnest([NULL] || hazards[:-2]) AS hazard_before,
    unnest(hazards[2:-2] || [coalesce(hazards[-1], 1 / given_ax[-1])]) AS hazard_after
FROM as_hazards;
