-- Eight positions `t` in each of some steps from the base (0) to the other (1), with the weights
-- that integrate over them (Gauss-Legendre). The years lived in the open group are 1 / m, which
-- is steep where m is low, so the positions are spaced evenly in the logarithm of that m.
-- The relation has the `ratio` of the two, and each of its rows gets all positions.
CREATE MACRO internal.quadrature(ratio_relation, step_count) AS TABLE
WITH upper_half AS (
    SELECT
        unnest([0.1834346424956498, 0.5255324099163290, 0.7966664774136267, 0.9602898564975363])
            AS distance,
        unnest([0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763])
            AS half_weight
),

in_one_step AS (
    SELECT
        (1 + unnest([-distance, distance])) / 2 AS point,
        half_weight / 2 AS point_weight
    FROM upper_half
),

evenly AS (
    SELECT
        (unnest(range(step_count)) + point) / step_count AS position,
        point_weight / step_count AS even_weight
    FROM in_one_step
)

SELECT
    ratios.*,
    if(abs(ratio - 1) < 0.01, position, (pow(ratio, position) - 1) / (ratio - 1)) AS t,
    even_weight * if(abs(ratio - 1) < 0.01, 1, pow(ratio, position) * ln(ratio) / (ratio - 1))
        AS t_weight,
    -- Half the distance over which a derivative is taken.
    1e-3 * t_weight AS nudge
FROM query_table(ratio_relation) AS ratios
CROSS JOIN evenly;
