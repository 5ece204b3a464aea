-- m, a and q by the default rules, one row per schedule and age, from the lists that
-- internal.rate_rows takes. A row with a `fault` has no q, and its schedule has no life table.
CREATE MACRO internal.rates(schedule_relation) AS TABLE
WITH unchecked_rates AS (SELECT * FROM internal.rate_rows(schedule_relation)),

by_rule AS (
    SELECT
        *,
        CASE
            WHEN n IS NULL OR fault IS NOT NULL THEN NULL
            WHEN age = 0 AND n > 1 THEN internal.a0_unsplit(hazard, n)
            WHEN age = 0 AND risk IS NULL THEN internal.a0_andreev_kingkade(sex, hazard)
            WHEN age = 0 THEN internal.a0_andreev_kingkade_q(sex, risk)
            WHEN age = 1 AND n = 4 AND n_before = 1
                THEN internal.a1_coale_demeny(sex, hazard_before)
            WHEN n = 1 OR age < 15 THEN n / 2
            -- Greville, with the slope of ln m between the midpoints of the two neighbours.
            WHEN hazard_before > 0 AND hazard_after > 0
                THEN n / 2 - n * n / 12 * (
                    hazard - (ln(hazard_after) - ln(hazard_before))
                    / (n + (n_before + coalesce(n_after, n)) / 2)
                )
        END AS rule_ax,
        internal.constant_hazard_ax(hazard, n) AS constant_ax
    FROM internal.with_faults('unchecked_rates')
),

with_ax AS (
    SELECT
        *,
        CASE
            WHEN fault IS NOT NULL THEN NULL
            WHEN given_ax IS NOT NULL THEN given_ax
            WHEN n IS NULL AND basis IN ('counts', 'mx') THEN 1 / hazard
            WHEN n IS NULL THEN internal.extrapolated_ex(age, hazard_before, n_before)
            WHEN rule_ax IS NULL OR rule_ax <= 0 OR rule_ax >= n THEN constant_ax
            WHEN risk IS NULL AND rule_ax * hazard >= 1 THEN constant_ax
            WHEN age >= 15 AND n > 1 AND n * hazard > 1 THEN greatest(rule_ax, constant_ax)
            ELSE rule_ax
        END AS ax
    FROM by_rule
)

SELECT
    area,
    schedule_id,
    sex,
    basis,
    age,
    n,
    CASE
        WHEN n IS NULL THEN 1 / ax
        WHEN risk IS NULL THEN hazard
        ELSE internal.mx_from_qx(risk, ax, n)
    END AS mx,
    CASE
        WHEN ax IS NULL THEN NULL
        WHEN n IS NULL THEN 1
        WHEN risk IS NOT NULL THEN risk
        -- Only a constant hazard gets here, where q differs from 1 by less than rounding.
        WHEN ax * hazard > 1 - 1e-15 THEN 1
        ELSE internal.qx_from_mx(hazard, ax, n)
    END AS qx,
    ax,
    given_ax IS NOT NULL AS ax_given,
    fault
FROM with_ax;
