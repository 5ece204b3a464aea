-- From rates standardised pair by pair (own, partner, position, standardised) to effects that are
-- consistent over all populations: a to b plus b to c is a to c. Das Gupta's formula for N
-- populations comes to the mean of all the rates, plus 1 / N of the population's summed differences
-- from its partners. With two populations it changes nothing.
CREATE MACRO internal.consistent_effects(pairwise_relation, factor_names, chosen_base) AS TABLE
WITH differences AS (
    SELECT
        forth.own,
        position,
        avg(forth.standardised) AS mean_rate,
        sum(forth.standardised - back.standardised) / (count(*) + 1) AS excess
    FROM query_table(pairwise_relation) AS forth
    INNER JOIN query_table(pairwise_relation) AS back USING (position)
    WHERE forth.own = back.partner AND forth.partner = back.own
    GROUP BY forth.own, position
),

consistent AS (
    SELECT
        own,
        position,
        avg(mean_rate) OVER (PARTITION BY position) + excess AS standardised,
        dense_rank() OVER (ORDER BY try_cast(own AS DOUBLE), own) AS place_in_order
    FROM differences
    QUALIFY internal.unless_refused(if(
        chosen_base IS NULL OR bool_or(own = chosen_base::VARCHAR) OVER (PARTITION BY position),
        NULL,
        concat('There is no population ''', chosen_base, ''' to be the base.')
    ))
)

SELECT
    bases.own AS base,
    others.own AS other,
    list_extract(factor_names, position) AS factor,
    bases.standardised AS standardised_base,
    others.standardised AS standardised_other,
    others.standardised - bases.standardised AS effect
FROM consistent AS bases
INNER JOIN consistent AS others USING (position)
WHERE
    if(
        chosen_base IS NULL,
        bases.place_in_order < others.place_in_order,
        bases.own = chosen_base::VARCHAR AND bases.own <> others.own
    )
ORDER BY bases.place_in_order, others.place_in_order, position;
