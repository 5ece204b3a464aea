-- Years lived in a group by those who die in it, when the hazard is the same throughout.
-- The series takes over where the closed form would lose its digits.
CREATE MACRO internal.constant_hazard_ax(m, width) AS
if(width * m < 1e-3, width / 2 - width * width * m / 12, 1 / m - width / (exp(width * m) - 1));
