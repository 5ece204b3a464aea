CREATE VIEW published_e0 AS
SELECT
    figures.stratum,
    figures.dataset,
    figures.area,
    figures.e0 AS published,
    if(ages[1] = 0, Tx[1] / lx[1], NULL) AS computed,
    computed - figures.e0 AS difference
FROM internal.published_e0 AS figures
LEFT JOIN internal.stratum USING (area, stratum);

COMMENT ON VIEW published_e0 IS
'Life expectancy at birth as an agency''s file gave it, beside the one computed here.
Example: SELECT max(abs(difference)) FROM published_e0';
COMMENT ON COLUMN published_e0.published IS 'The publisher''s figure, as last loaded, in years.';
COMMENT ON COLUMN published_e0.computed IS
'ex at age 0 in life_table; NULL while the stratum has no life table.';
COMMENT ON COLUMN published_e0.difference IS 'computed - published, in years.';
