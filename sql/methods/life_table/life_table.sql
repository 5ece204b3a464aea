-- The period life table: one row per stratum and age, from a radix of 100,000.
-- Rates and survivors under the default rules are settled at load (internal.survival).

-- The lateral join lets a filter on any field of the stratum reach the rows below the window.
CREATE VIEW life_table AS
SELECT
    strata.* EXCLUDE (stratum_id),
    lived.*
FROM internal.stratum AS strata
CROSS JOIN LATERAL (
    WITH settled AS (
        SELECT
            *,
            0 AS schedule_id
        FROM internal.schedule
        WHERE stratum_id = strata.stratum_id
    )

    SELECT
        age,
        n,
        mx,
        qx,
        ax,
        lx,
        dx,
        nLx,
        Tx,
        ex
    FROM internal.with_person_years('settled')
) AS lived;

CREATE MACRO life_table(label, a0 := 'andreev-kingkade', rule := 'chiang') AS TABLE
WITH chosen AS (SELECT * FROM internal.usable_stratum(label)),

settled AS (
    SELECT
        * EXCLUDE (ages, stratum_id, lx),
        stratum_id AS schedule_id
    FROM (SELECT * EXCLUDE (stratum) FROM chosen)
    LEFT JOIN internal.stratum USING (stratum_id)
    LEFT JOIN internal.schedule USING (stratum_id)
),

ruled AS (SELECT * FROM internal.with_rules('settled', a0, rule))

SELECT * EXCLUDE (basis, ax_given, schedule_id)
FROM internal.with_person_years('ruled')
ORDER BY age;

COMMENT ON VIEW life_table IS
'The life table of every stratum that has one, by the default rules; data_problem lists the rest.
Example: FROM life_table WHERE area = ''DNK'' AND age = 0';
COMMENT ON MACRO TABLE life_table IS
'One life table. a0: andreev-kingkade or coale-demeny. rule, for nLx: chiang, linear,
cubic-midpoint or cubic.
Example: FROM life_table(''DNK/2012/male'', a0 := ''coale-demeny'')';
COMMENT ON COLUMN life_table.qx IS 'Probability of dying in the age group; 1 in the open group.';
COMMENT ON COLUMN life_table.ax IS 'Years lived in the age group by each person who dies in it.';
COMMENT ON COLUMN life_table.lx IS 'Survivors to this age, of 100,000 at the first age.';
COMMENT ON COLUMN life_table.dx IS 'Deaths in the age group, of 100,000 at the first age.';
COMMENT ON COLUMN life_table.nLx IS 'Person-years lived in the age group.';
COMMENT ON COLUMN life_table.Tx IS 'Person-years lived from this age on.';
