-- One row per age up to 110+: observed rates, and Kannisto's curve where deaths are few.
CREATE TEMP MACRO kannisto_closure(label, from_age := 80) AS TABLE
WITH every_stratum AS (SELECT * FROM internal.stratum),

sparse AS (
    SELECT least(min(internal.first_sparse_age(count_ages, deaths)), 95) AS sparse_age
    FROM internal.named('every_stratum', [
        regexp_replace(label::VARCHAR, '[^/]*$', 'male'),
        regexp_replace(label::VARCHAR, '[^/]*$', 'female'),
        regexp_replace(label::VARCHAR, '[^/]*$', 'total')
    ])
),

joined AS (
    SELECT
        *,
        -- Data that end below that age are replaced from their open group on.
        coalesce(internal.group_of(sparse_age, ages), ages[1]) AS join_age,
        list_position(ages, join_age) - 1 AS kept_groups
    FROM pydemo_fitted_schedule(label, 'kannisto', from_age, NULL, NULL)
    CROSS JOIN sparse
),

closed AS (
    SELECT
        *,
        (ages[1:kept_groups] || range(least(join_age, 110), 111))::INTEGER[] AS grid
    FROM joined
    WHERE CASE
        WHEN NOT fit.converged
            THEN error(format(
                '{} cannot be closed from its ages {} to {}. {} Lower from_age to fit more ages.',
                stratum, ages[low], ages[-1] - 1, split_part(fit.note, '. ', 1) || '.'
            ))
        WHEN list_count(rates[1:kept_groups]) < kept_groups
            THEN error(format(
                '{} has no death rate at age {}, below the ages that the closure replaces. Add '
                || 'it, or regroup the ages with pool(..., age_groups := [...]).',
                stratum, ages[list_position(rates, NULL)]
            ))
        ELSE TRUE
    END
),

cells AS (
    SELECT
        stratum,
        unnest(grid) AS age,
        unnest(grid[2:]) - age AS n,
        list_position(ages, age) AS position,
        if(ages[position + 1] - age IS NOT DISTINCT FROM n, rates[position], NULL) AS observed,
        fit.parameters[1].estimate * exp(fit.parameters[2].estimate * (age + 0.5 - 80)) AS odds,
        if(age >= least(join_age, 110), odds / (1 + odds), NULL) AS fitted
    FROM closed
)

SELECT
    stratum,
    age,
    n,
    observed,
    fitted,
    coalesce(fitted, observed) AS mx
FROM cells
ORDER BY age;

COMMENT ON MACRO TABLE kannisto_closure IS
'Death rates to 110+, by the Human Mortality Database''s rule: mx is observed until deaths become
few, and from there on Kannisto''s curve, fitted to the ages from from_age.
Example: FROM kannisto_closure(''DNK/2012/male'')';
