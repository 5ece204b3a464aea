-- Chiang's identity between the rate and the probability of dying in a closed group, both ways.
CREATE MACRO internal.qx_from_mx(m, a, width) AS width * m / (1 + (width - a) * m);

CREATE MACRO internal.mx_from_qx(q, a, width) AS q / (width - (width - a) * q);
