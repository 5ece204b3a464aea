-- The half-width, in standard errors, of a two-sided normal interval. DuckDB has no normal
-- quantile, so this is Acklam's rational approximation, which is good to nine digits.
CREATE MACRO internal.polynomial(coefficients, at_value) AS
list_reduce(coefficients::DOUBLE[], lambda so_far, coefficient: so_far * at_value + coefficient);

CREATE MACRO internal.z_near_centre(half) AS
half * internal.polynomial([
    -39.69683028665376, 220.9460984245205, -275.9285104469687,
    138.3577518672690, -30.66479806614716, 2.506628277459239
], half * half) / internal.polynomial([
    -54.47609879822406, 161.5858368580409, -155.6989798598866,
    66.80131188771972, -13.28068155288572, 1
], half * half);

CREATE MACRO internal.z_in_tail(root) AS
internal.polynomial([
    0.007784894002430293, 0.3223964580411365, 2.400758277161838,
    2.549732539343734, -4.374664141464968, -2.938163982698783
], root) / internal.polynomial([
    0.007784695709041462, 0.3224671290700398, 2.445134137142996, 3.754408661907416, 1
], root);

CREATE MACRO internal.z_score(coverage) AS
CASE
    WHEN coverage::DOUBLE > 0 AND coverage::DOUBLE <= 0.9515
        THEN internal.z_near_centre(coverage::DOUBLE / 2)
    WHEN coverage::DOUBLE > 0 AND coverage::DOUBLE < 1
        THEN internal.z_in_tail(sqrt(-2 * ln((1 - coverage::DOUBLE) / 2)))
    ELSE error(concat(
        'level is ', coalesce(coverage::VARCHAR, 'NULL'),
        '. Give a share between 0 and 1, such as 0.95.'
    ))
END;
