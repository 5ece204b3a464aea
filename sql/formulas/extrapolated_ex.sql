-- Life expectancy in an open group that has no rate. From the middle of the last closed group the
-- hazard follows a logistic curve (Kannisto) to a logit of 2 at age 120, since low mortality rises
-- faster; that point fits the UN's 2024 tables cut at 75-100. The curve levels off at 1, so a
-- hazard above that stays as it is.
CREATE MACRO internal.logistic_ex(m, slope, head_start) AS
list_sum(list_transform(range(1200), lambda tenths: pow(
    (1 - m + m * exp(slope * head_start))
    / (1 - m + m * exp(slope * (head_start + (tenths + 0.5) / 10))),
    1 / slope
))) / 10;

CREATE MACRO internal.extrapolated_ex(open_age, last_m, last_width) AS
if(last_m >= 1, 1 / last_m, internal.logistic_ex(
    last_m,
    greatest(0.05, (2 - ln(last_m / (1 - last_m))) / greatest(10, 120 - open_age + last_width / 2)),
    last_width / 2
));
