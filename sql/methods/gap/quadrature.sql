-- Eight positions `t` in each of some steps from the base (0) to the other (1), with the weights
-- that integrate over them (Gauss-Legendre). The years lived in the open group are 1 / m, which
-- is steep where m is low, so the positions are spaced evenly in the logarithm of that m, whose
-- ratio between the two sides is given.
CREATE MACRO internal.even_points(step_count) AS
list_transform(range(8 * step_count), lambda k: {
    't': (k // 8 + 0.5 + (k % 2 - 0.5) * [
        0.1834346424956498, 0.5255324099163290, 0.7966664774136267, 0.9602898564975363
    ][k % 8 // 2 + 1]::DOUBLE) / step_count,
    'weight': [
        0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763
    ][k % 8 // 2 + 1]::DOUBLE / 2 / step_count
});

CREATE MACRO internal.quadrature(open_ratio, step_count) AS
list_transform(internal.even_points(step_count), lambda even: if(abs(open_ratio - 1) < 0.01, even, {
    't': (pow(open_ratio, even.t) - 1) / (open_ratio - 1),
    'weight': even.weight * pow(open_ratio, even.t) * ln(open_ratio) / (open_ratio - 1)
}));

-- Half the distance over which a derivative is taken, as a share of the point's weight.
CREATE MACRO internal.nudge() AS 1e-3;
