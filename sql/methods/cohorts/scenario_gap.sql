-- Two places side by side, such as two kept scenarios: a row per sex and 1 January that both have.
CREATE MACRO internal.structures_at(of_place) AS TABLE
WITH every_structure AS (
    SELECT
        *,
        15 AS young_until,
        65 AS old_from,
        NULL::DOUBLE AS asked_mean_age
    FROM internal.structure
    WHERE measure = 'population_jan1'
),

structures AS (
    SELECT * FROM internal.at_place('every_structure', of_place)
    WHERE internal.unless_refused(refusal)
)

SELECT * FROM internal.age_structure('structures');

CREATE MACRO scenario_gap(base, other) AS TABLE
WITH asked AS (
    SELECT
        internal.as_label(base) AS place1,
        internal.as_label(other) AS place2
),

paired AS (
    SELECT
        year,
        sex,
        one.population AS population_base,
        two.population AS population_other,
        one.mean_age AS mean_age_base,
        two.mean_age AS mean_age_other,
        mean_age_other - mean_age_base AS gap,
        one.old_dependency AS old_dependency_base,
        two.old_dependency AS old_dependency_other,
        coalesce(one.unreliable, two.unreliable) AS unreliable
    FROM internal.structures_at(base) AS one
    INNER JOIN internal.structures_at(other) AS two USING (year, sex)
)

SELECT
    place1 AS base,
    place2 AS other,
    paired.* REPLACE (coalesce(
        (
            SELECT min(message) FROM internal.place_problem
            WHERE place IN (place1, place2) AND kind = 'stale_projection'
        ),
        unreliable
    ) AS unreliable)
FROM asked
LEFT JOIN paired ON TRUE
WHERE
    if(year IS NOT NULL, TRUE, error(concat(
        'There is no 1 January with a population of both ''', place1, ''' and ''', place2,
        '''. Give two places, such as ''held:DNK'' and ''closed:DNK''; the view kept_place ',
        'and `pydemo list` show what there is.'
    )))
ORDER BY year, sex;

COMMENT ON MACRO TABLE scenario_gap IS
'Two places, such as two kept projections, on each 1 January that both have: population, mean age
and old-age dependency. gap is the other''s mean age less the base''s, in years.
Example: FROM scenario_gap(''DNK'', ''DNK'') WHERE sex = ''total'' AND year > 2010';
