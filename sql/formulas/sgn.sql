-- Hristov's split of the change in a product x * y. The UDF sgn_split is its form for any number
-- of factors; these are stored, so that views need no Python.

-- h: +1 when both factors rose, -1 when both fell, else 0. It is not the sign of their product.
CREATE MACRO internal.sgn_direction(x_change, y_change) AS
CASE
    WHEN x_change > 0 AND y_change > 0 THEN 1
    WHEN x_change < 0 AND y_change < 0 THEN -1
    ELSE 0
END;

-- The net effect of x.
CREATE MACRO internal.sgn_net(x1, x2, y1, y2) AS (x2 - x1) * if(y1 < y2, y1, y2);

CREATE MACRO internal.sgn_joint(x_change, y_change) AS
internal.sgn_direction(x_change, y_change) * x_change * y_change;

-- A net effect with its share of the joint one: in proportion, or half when both nets are 0.
CREATE MACRO internal.sgn_gross(own_net, other_net, joint_effect) AS
own_net + joint_effect * if(own_net + other_net = 0, 0.5, own_net / (own_net + other_net));
