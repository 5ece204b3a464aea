-- The a of a group so wide that its hazard changes manyfold, such as 0-64 or 45-64.
--
-- The group's deaths are shared between three terms of a model schedule: childhood, a flat
-- background, and Gompertz's rise of 12% a year. The higher the rate, the more fall to the first
-- two. The constants are fitted to the UN's 2024 tables and four countries' single ages. Only the
-- group's own rate is read, so that no other rate can lengthen life through it.
CREATE MACRO internal.is_wide(first_age, width) AS
width > 10 OR (width > 5 AND first_age BETWEEN 1 AND 4);

CREATE MACRO internal.senescent_weight(first_age, width) AS
0.14 / 0.12 * exp(0.12 * (first_age - 70)) * (exp(0.12 * width) - 1);

CREATE MACRO internal.childhood_weight(first_age) AS
CASE WHEN first_age = 0 THEN 2.2 WHEN first_age < 5 THEN 0.5 ELSE 0 END;

-- How far past the group's middle its hazard is centred, as a share of the width.
CREATE MACRO internal.hazard_tilt(m, width, senescent, childhood) AS
least(0.75 / (width * m), (
    senescent * (senescent + childhood + 0.055 * width)
    * (0.5 - 1 / (0.12 * width) + 1 / (exp(0.12 * width) - 1))
    + childhood * m * (1 - width / 2)
) / (
    senescent * (senescent + childhood + 0.055 * width) + (childhood + 0.055 * width) * width * m
));

-- The mean hazard over such a group, which a tilt sets apart from its death rate.
CREATE MACRO internal.tilted_hazard(m, q, width, tilt) AS
coalesce(-ln(1 - q) / width, m / (1 - tilt * width * m));
