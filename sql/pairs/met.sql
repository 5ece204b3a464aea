-- From sides to one row per pair, with the columns of the view comparison. The base's own columns
-- end in 1 and the other's in 2.
CREATE MACRO internal.side_by_side(side_relation) AS TABLE
WITH joined AS (
    SELECT
        pair_area AS area,
        kind,
        -- FILTER would take half as long again.
        any_value(if(is_base, COLUMNS(* EXCLUDE (pair_area, kind, link, is_base)), NULL))
            AS "\01", -- noqa: RF05
        any_value(if(is_base, NULL, COLUMNS(* EXCLUDE (pair_area, kind, link, is_base))))
            AS "\02" -- noqa: RF05
    FROM query_table(side_relation)
    GROUP BY pair_area, kind, link
    HAVING count(*) = 2 AND count_if(is_base) = 1
)

SELECT
    stratum1 AS base,
    stratum2 AS other,
    kind,
    place1 AS place,
    dataset1 AS dataset,
    area,
    subgroup1 AS subgroup,
    year1 AS year,
    year_to1 AS year_to,
    sex1 AS sex,
    area2 AS other_area,
    year2 AS other_year,
    sex2 AS other_sex,
    * EXCLUDE (kind, area)
FROM joined;

CREATE MACRO internal.no_shared_age(base_label, other_label) AS
concat(base_label, ' and ', other_label, ' have no age group that starts at the same age. ')
|| 'Load them on age groups that share a boundary.';

-- The one way in which two strata meet: on the ages at which both start a group. The arguments are
-- expressions over internal.side_by_side: each side's ages, what to call them in a message, and why
-- the method cannot take the pair, if so.
--
-- `shared` has those ages from the request's from_age on, and `grid` the user's age groups among
-- them. With `has_end`, the open group of both starts at to_age, and is to be left out.
CREATE MACRO internal.met(side_relation, base_ages, other_ages, whose_ages, objection) AS TABLE
WITH compared AS (
    SELECT
        *,
        internal.common_grid([base_ages, other_ages]) AS common_ages,
        concat(whose_ages, base, ' with ', other) AS subject
    FROM internal.side_by_side(side_relation)
),

bounded AS (
    SELECT
        *,
        internal.ages_between(common_ages, request1.from_age, request1.to_age, subject) AS shared
    FROM compared
    WHERE internal.is_admitted(
        coalesce(objection, if(len(common_ages) > 0, NULL, internal.no_shared_age(base, other))),
        request1.raises
    )
),

with_grid AS (
    SELECT
        *,
        internal.grid_between(shared, request1.bounds, request1.to_age, subject) AS grid
    FROM bounded
)

SELECT
    * EXCLUDE (common_ages, subject),
    if(request1.bounds IS NULL, NULL, grid) AS asked_grid,
    request1.to_age IS NOT NULL AS has_end
FROM with_grid;

-- Two life tables meet.
CREATE MACRO internal.table_pairs(side_relation) AS TABLE
WITH table_sides AS (
    SELECT * EXCLUDE (contents, finer_exposure, breakdowns, repairs, obstacles, schedule_id)
    FROM query_table(side_relation)
)

SELECT * FROM internal.met('table_sides', ages1, ages2, '', coalesce(refusal1, refusal2));
