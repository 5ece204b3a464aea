-- The gap in health expectancy by age, in years: one row per pair and age group.
-- Health effect: the change in the share in a state of health, times the mean of the person-years.
-- Mortality effect: Andreev's decomposition of the person-years, each weighted by the mean share.
-- The relation has one row: base_id, other_id and regroup_to, on which both have prevalence.
CREATE MACRO internal.health_gap(pair_relation, of_ill_health, has_end) AS TABLE
WITH health_sides AS (
    SELECT
        unnest([base_id, other_id]) AS stratum_id,
        unnest([TRUE, FALSE]) AS is_base,
        regroup_to::INTEGER[] AS regroup_to
    FROM query_table(pair_relation)
),

side_years AS (
    SELECT
        is_base,
        if(regroup_to IS NULL, age, regroup_to[internal.group_position(age, regroup_to)])
            AS first_age,
        internal.person_years(lx, qx, ax, n) AS years,
        amounts[internal.group_position(age, ages)] AS prevalence
    FROM health_sides
    INNER JOIN internal.series USING (stratum_id)
    INNER JOIN internal.schedule USING (stratum_id)
    WHERE measure = 'prevalence'
),

prevalences AS (
    SELECT
        first_age AS age,
        weighted_avg(prevalence, if(is_base, years, 0)) AS prevalence_base,
        weighted_avg(prevalence, if(is_base, 0, years)) AS prevalence_other
    FROM side_years
    GROUP BY first_age
),

weighted AS (
    SELECT
        *,
        if(of_ill_health, prevalence_base, 1 - prevalence_base) AS share1,
        if(of_ill_health, prevalence_other, 1 - prevalence_other) AS share2,
        (share1 + share2) / 2 AS mean_share
    FROM internal.paired_tables(pair_relation, has_end)
    INNER JOIN prevalences USING (age)
),

accumulated AS (
    SELECT
        *,
        coalesce(sum(mean_share * nL1) OVER above, 0) AS later1,
        coalesce(sum(mean_share * nL2) OVER above, 0) AS later2
    FROM weighted
    WINDOW above AS (ORDER BY age DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)

SELECT
    age,
    n,
    (
        internal.weighted_gap(l1, l2, mean_share * nL1 + later1, mean_share * nL2 + later2)
        - internal.weighted_gap(next_l1, next_l2, later1, later2)
    ) / 100000 AS mortality_effect,
    (nL1 + nL2) / 2 * (share2 - share1) / 100000 AS health_effect,
    mortality_effect + health_effect AS contribution
FROM accumulated;

CREATE VIEW health_gap AS
WITH strata AS (SELECT stratum_id FROM internal.stratum_with_prevalence),

surveyed AS (
    SELECT * FROM internal.prevalence('strata')
    WHERE refusal IS NULL
),

pairs AS (
    SELECT
        any_pairs.* EXCLUDE (regroup_to),
        if(
            bases.health_ages[1] = 0 AND others.health_ages[1] = 0,
            any_pairs.regroup_to,
            internal.common_grid([bases.health_ages, others.health_ages])::VARCHAR
        ) AS regroup_to
    FROM internal.comparison AS any_pairs
    INNER JOIN surveyed AS bases ON base_id = bases.stratum_id
    INNER JOIN surveyed AS others ON other_id = others.stratum_id
    WHERE list_has_any(bases.health_ages, others.health_ages)
)

SELECT * EXCLUDE (base_id, other_id, regroup_to)
FROM pairs
CROSS JOIN LATERAL (
    WITH pair AS (
        SELECT
            pairs.base_id,
            pairs.other_id,
            pairs.regroup_to
    )

    SELECT * FROM internal.health_gap('pair', FALSE, FALSE)
);

CREATE MACRO health_gap(
    base, other, measure := 'healthy', age_groups := NULL, from_age := NULL, to_age := NULL
) AS TABLE
WITH request AS (
    SELECT
        age_groups AS bounds,
        from_age::DOUBLE AS first_bound,
        to_age::DOUBLE AS last_bound
    WHERE internal.is_one_of('measure', measure, ['healthy', 'unhealthy'])
),

surveyed_pair AS (
    SELECT
        request.*,
        bases.stratum AS base_label,
        others.stratum AS other_label,
        bases.stratum_id AS base_id,
        others.stratum_id AS other_id,
        'The prevalence of ' || base_label || ' with ' || other_label AS subject,
        internal.common_grid([bases.health_ages, others.health_ages]) AS shared_ages
    FROM request
    CROSS JOIN internal.usable_prevalence(base) AS bases
    CROSS JOIN internal.usable_prevalence(other) AS others
),

within_bounds AS (
    SELECT
        *,
        if(
            len(shared_ages) > 0,
            internal.ages_between(shared_ages, first_bound, last_bound, subject),
            error(internal.no_shared_age(base_label, other_label))
        ) AS regroup_to
    FROM surveyed_pair
),

pair AS (
    SELECT
        *,
        internal.grid_between(regroup_to, bounds, last_bound, subject) AS grid
    FROM within_bounds
)

SELECT
    base_label AS base,
    other_label AS other,
    min(age) AS age,
    internal.summed_width(n) AS n,
    sum(mortality_effect) AS mortality_effect,
    sum(health_effect) AS health_effect,
    sum(contribution) AS contribution
FROM pair
CROSS JOIN internal.health_gap('pair', measure = 'unhealthy', to_age IS NOT NULL) AS effects
GROUP BY base_label, other_label, internal.group_of(effects.age, grid)
ORDER BY age;

COMMENT ON VIEW health_gap IS
'The gap in years of good health by age, split into mortality and health, for every pair with
prevalence on both sides.
Example: FROM health_gap WHERE kind = ''sex'' AND year = 2020';
COMMENT ON MACRO TABLE health_gap IS
'The gap other - base in health expectancy. measure: healthy or unhealthy. Other options as for
arriaga.
Example: FROM health_gap(''EXAMPLE/2020/male'', ''EXAMPLE/2020/female'', from_age := 65)';
COMMENT ON COLUMN health_gap.mortality_effect IS
'Years of the gap that are due to the difference in mortality at this age.';
COMMENT ON COLUMN health_gap.health_effect IS
'Years of the gap that are due to the difference in prevalence at this age.';
COMMENT ON COLUMN health_gap.contribution IS
'Both effects together. They add up to the gap in healthy years at the first age surveyed.';
