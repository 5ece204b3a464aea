WITH cached AS (SELECT * FROM internal.cache)

SELECT
    stratum,
    Tx[1] / lx[1] AS computed,
    figures.e0,
    internal.differs_from_published(computed, figures.e0) AS differs
FROM internal.as_strata('cached')
INNER JOIN internal.published_e0 AS figures USING (area, stratum)
WHERE stratum IN (SELECT unnest($strata)) AND ages[1] = 0 AND computed IS NOT NULL
ORDER BY abs(computed - figures.e0) DESC, stratum ASC;
