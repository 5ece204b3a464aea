-- Years lived by those who die at age 0, and at ages 1-4. Both sexes together take the mean.
CREATE MACRO internal.by_sex(whose, for_males, for_females) AS
for_males * CASE whose WHEN 'male' THEN 1 WHEN 'female' THEN 0 ELSE 0.5 END
+ for_females * CASE whose WHEN 'male' THEN 0 WHEN 'female' THEN 1 ELSE 0.5 END;

-- Andreev and Kingkade, from the infant death rate.
CREATE MACRO internal.a0_andreev_kingkade(whose, m) AS
internal.by_sex(
    whose,
    if(m < 0.0230, 0.14929 - 1.99545 * m, if(m < 0.08307, 0.02832 + 3.26021 * m, 0.29915)),
    if(m < 0.01724, 0.14903 - 2.05527 * m, if(m < 0.06891, 0.04667 + 3.88089 * m, 0.31411))
);

-- The same, from the probability of dying.
CREATE MACRO internal.a0_andreev_kingkade_q(whose, q) AS
internal.by_sex(
    whose,
    if(q < 0.0226, 0.1493 - 2.0367 * q, if(q < 0.0785, 0.0244 + 3.4994 * q, 0.2991)),
    if(q < 0.0170, 0.1490 - 2.0867 * q, if(q < 0.0658, 0.0438 + 4.1075 * q, 0.3141))
);

CREATE MACRO internal.a0_coale_demeny(whose, m) AS
internal.by_sex(
    whose, if(m < 0.107, 0.045 + 2.684 * m, 0.330), if(m < 0.107, 0.053 + 2.800 * m, 0.350)
);

-- Ages 1-4, also from the infant death rate.
CREATE MACRO internal.a1_coale_demeny(whose, m) AS
internal.by_sex(
    whose, if(m < 0.107, 1.651 - 2.816 * m, 1.352), if(m < 0.107, 1.522 - 1.518 * m, 1.361)
);

-- A first group that does not split off infants, such as 0-4, where n/2 is far too late.
-- The constants follow the UN's 2024 abridged tables, merged to 0-4, 0-9 and 0-14.
CREATE MACRO internal.a0_unsplit(m, width) AS
0.55 * pow(width / 5, 1.3) + least(10 * m, 0.75) * least(width / 5, 1);
