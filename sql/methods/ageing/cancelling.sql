-- Whether two parts leave a sum under a fifth of their sizes. The larger is then over three times
-- the sum, and a ratio to that sum swings with small errors in the data.
CREATE MACRO internal.nearly_cancel(one_part, another_part) AS
abs(one_part + another_part) < (abs(one_part) + abs(another_part)) / 5;

-- Whether a difference is only the rounding of numbers of some size.
CREATE MACRO internal.is_rounding(difference, magnitude) AS abs(difference) <= 1e-12 * magnitude;

-- Whether an effect in years is only rounding.
CREATE MACRO internal.is_no_effect(years) AS abs(years) <= 1e-12;
