-- How far the totals of Hristov's split can be trusted. Three of its steps share an effect out by a
-- ratio s = a / (a + b). If a is off by a small part e against b, the share of the effect moves by
-- effect * s * (1 - s) * e, which is small while s lies between 0 and 1 and has no limit beyond.

-- That movement in years, for e of 5%: net migration is a residual, and is seldom known better.
-- Parts that cancel exactly count as a thousandth apart, so that the margin is large but finite.
CREATE MACRO internal.ratio_margin(years, one_part, another_part) AS
if(one_part * another_part = 0, 0, 0.05 * abs(years * one_part * another_part) / pow(
    greatest(abs(one_part + another_part), 0.001 * abs(one_part)), 2
));

-- A margin is too wide when it is over a quarter of the change in mean age, and could show in the
-- first decimal.
CREATE MACRO internal.is_too_wide(margin, change) AS margin > greatest(abs(change) / 4, 0.05);

CREATE MACRO internal.unreliable_totals(of_births, of_migration, change) AS
CASE
    WHEN internal.is_too_wide(of_births, change) THEN 'births, deaths and migration'
    WHEN internal.is_too_wide(of_migration, change) THEN 'deaths and migration'
END;
