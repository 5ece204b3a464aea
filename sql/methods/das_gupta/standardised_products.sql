-- Das Gupta's weight for a mix in which `taken` of the other factors come from one's own side.
CREATE MACRO internal.mix_weight(taken, factor_count) AS
gamma(taken + 1) * gamma(factor_count - taken) / gamma(factor_count + 1);

-- Every subset of some factors, as the bits of `mix`.
CREATE MACRO internal.mixes(factor_count) AS
if(
    factor_count BETWEEN 1 AND 15,
    range(1 << least(factor_count, 15)),
    error('Das Gupta''s method takes from 1 to 15 factors, not ' || factor_count || '.')
);

CREATE MACRO internal.is_in_mix(factor_position, a_mix) AS (a_mix >> (factor_position - 1)) % 2 = 1;

-- For a rate that is a sum of products: one row per population, partner and factor, with the rate
-- that results from the population's own value of that factor and the weighted mean of all mixes of
-- the others. In: own, partner, own_numbers, partner_numbers and multiplier, one row per cell.
CREATE MACRO internal.standardised_products(cell_relation) AS TABLE
WITH mixed_cells AS (
    SELECT
        *,
        len(own_numbers) AS factors_mixed,
        unnest(internal.mixes(len(own_numbers))) AS mix
    FROM query_table(cell_relation)
),

mixed_rates AS (
    SELECT
        own,
        partner,
        factors_mixed,
        mix,
        sum(multiplier * list_product(list_transform(
            list_zip(own_numbers, partner_numbers),
            lambda two, i: if(internal.is_in_mix(i, mix), two[1], two[2])
        ))) AS mixed_rate
    FROM mixed_cells
    GROUP BY own, partner, factors_mixed, mix
),

by_factor AS (
    SELECT
        *,
        unnest(range(1, factors_mixed + 1)) AS position
    FROM mixed_rates
    WHERE mix > 0
)

SELECT
    own,
    partner,
    position,
    sum(internal.mix_weight(bit_count(mix) - 1, factors_mixed) * mixed_rate) AS standardised
FROM by_factor
WHERE internal.is_in_mix(position, mix)
GROUP BY own, partner, position;
