-- life_expectancy for any relation that life_table_from takes, such as a pool of years.
CREATE MACRO life_expectancy_from(relation, level := 0.95) AS TABLE
WITH pydemo_level AS (SELECT internal.z_score(level) AS z),

pydemo_cells AS (
    SELECT
        area,
        schedule_id,
        stratum,
        sex,
        unnest(ages) AS age,
        unnest(deaths) AS deaths,
        unnest(exposure) AS exposure
    FROM internal.relation_schedules(relation)
),

pydemo_counted AS (
    SELECT * RENAME (unreliable AS table_doubt)
    FROM life_table_from(relation)
    INNER JOIN pydemo_cells USING (stratum, sex, age)
    CROSS JOIN pydemo_level
    WHERE z > 0
)

SELECT
    stratum,
    sex,
    age,
    n,
    ex,
    COLUMNS('^(se|lower|upper|unreliable)$')
FROM internal.with_errors('pydemo_counted', z);

COMMENT ON MACRO TABLE life_expectancy_from IS
'Life expectancy with its standard error and limits, for any relation that life_table_from takes.
Example: WITH pooled AS (FROM pool([''DNK/2011/male'', ''DNK/2012/male'']))
FROM life_expectancy_from(''pooled'', level := 0.9)';
