-- Greville's a, less that of a constant hazard; `slope` is that of ln m between the neighbours'
-- midpoints. It is bounded, and fades beside a rate far below the group's own. The limits are the
-- widest at which a neighbour's rise always costs more life than it adds through this a.
CREATE MACRO internal.greville_shift(m, width, slope, constant_a, m_before, m_after) AS
least(1, 8 * m_before / m) * least(1, 5 * m_after / m) * greatest(
    least(width / 2 - width * width / 12 * (m - slope) - constant_a, 0.15 * width),
    -0.15 * width * greatest(0, 1 - width * m)
);

-- m, a and q by the default rules, one row per schedule and age, from the lists that
-- internal.rate_rows takes. A row with a `fault` has no q, and its schedule has no life table.
-- `leeway` is what internal.years_in_doubt takes.
CREATE MACRO internal.rates(schedule_relation) AS TABLE
WITH unchecked_rates AS (SELECT * FROM internal.rate_rows(schedule_relation)),

prepared AS (
    SELECT
        -- The last group of a population of some ages only keeps the slope that led up to it.
        * REPLACE (
            coalesce(hazard_after, if(risk IS NULL, hazard * hazard / hazard_before, NULL))
                AS hazard_after
        ),
        internal.constant_hazard_ax(hazard, n) AS constant_ax,
        if(internal.is_wide(age, n), internal.senescent_weight(age, n), NULL) AS senescent,
        internal.childhood_weight(age) AS childhood
    FROM internal.with_faults('unchecked_rates')
),

by_rule AS (
    SELECT
        *,
        CASE
            WHEN n IS NULL OR fault IS NOT NULL OR senescent IS NOT NULL THEN NULL
            WHEN age = 0 AND n > 1 THEN internal.a0_unsplit(hazard, n)
            WHEN age = 0 AND risk IS NULL THEN internal.a0_andreev_kingkade(sex, hazard)
            WHEN age = 0 THEN internal.a0_andreev_kingkade_q(sex, risk)
            WHEN age = 1 AND n = 4 AND n_before = 1
                THEN internal.a1_coale_demeny(sex, hazard_before)
            WHEN n = 1 OR age < 15 THEN n / 2
            WHEN hazard_before > 0 AND hazard_after > 0
                THEN constant_ax + internal.greville_shift(
                    hazard, n,
                    (ln(least(hazard_after, 8 / n)) - ln(hazard_before))
                    / (n + (n_before + coalesce(n_after, n)) / 2),
                    constant_ax, hazard_before, hazard_after
                )
            ELSE constant_ax
        END AS rule_ax,
        if(
            senescent IS NULL OR fault IS NOT NULL,
            NULL,
            internal.hazard_tilt(hazard, n, senescent, childhood)
        ) AS tilt
    FROM prepared
),

with_mean_hazard AS (
    SELECT
        *,
        if(tilt IS NULL, NULL, internal.tilted_hazard(hazard, risk, n, tilt)) AS mean_hazard
    FROM by_rule
),

with_ax AS (
    SELECT
        *,
        CASE
            WHEN fault IS NOT NULL THEN NULL
            WHEN given_ax IS NOT NULL THEN given_ax
            WHEN n IS NULL AND basis IN ('counts', 'mx') THEN 1 / hazard
            WHEN n IS NULL THEN internal.extrapolated_ex(age, hazard_before, n_before)
            WHEN tilt IS NOT NULL
                THEN
                    greatest(
                        n * tilt + internal.constant_hazard_ax(mean_hazard, n), constant_ax / 10
                    )
            WHEN risk IS NOT NULL OR n * hazard <= 1 THEN rule_ax
            -- A rule would reach q = 1. So q stops at 1 - exp(-2), until a constant hazard passes
            -- it.
            ELSE least(rule_ax, greatest(constant_ax, n + 1 / hazard - n / (1 - exp(-2))))
        END AS ax
    FROM with_mean_hazard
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
    CASE
        WHEN growth + ax IS NULL THEN 0
        WHEN given_ax IS NOT NULL AND (basis <> 'counts' OR n IS NULL) THEN 0
        WHEN n IS NOT NULL THEN internal.closed_leeway(age, n, ax - constant_ax, growth)
        WHEN basis IN ('qx', 'lx') THEN 0.15 * ax
        WHEN is_published THEN 0
        ELSE internal.open_leeway(age, ax, growth)
    END AS leeway,
    fault
FROM with_ax;
