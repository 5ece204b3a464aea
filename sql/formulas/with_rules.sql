-- Applies the user's rules for a0 and L to default rows (area, schedule_id, sex, basis, age, n, mx,
-- qx, ax, ax_given), and adds lx. All windows share one sort.
CREATE MACRO internal.with_rules(rate_relation, a0_rule, l_rule) AS TABLE
WITH infant_ax AS (
    SELECT
        *,
        if(
            a0_rule = 'coale-demeny' AND age = 0 AND n = 1 AND NOT ax_given AND mx < 2,
            internal.a0_coale_demeny(sex, mx),
            NULL
        ) AS new_ax
    FROM query_table(rate_relation)
    WHERE
        internal.is_one_of('a0 rule', a0_rule, ['andreev-kingkade', 'coale-demeny'])
        AND internal.is_one_of('rule', l_rule, ['chiang', 'linear', 'cubic-midpoint', 'cubic'])
),

-- Whichever of m and q was observed stays as it is.
after_infancy AS (
    SELECT
        * EXCLUDE (new_ax) REPLACE (
            if(new_ax > 0 AND basis IN ('qx', 'lx'), internal.mx_from_qx(qx, new_ax, 1), mx) AS mx,
            if(new_ax > 0 AND basis IN ('counts', 'mx'), internal.qx_from_mx(mx, new_ax, 1), qx)
                AS qx,
            coalesce(new_ax, ax) AS ax
        )
    FROM infant_ax
),

-- L = l - d/2 - (d[x-1] - d[x+1])/k is Chiang's L with this share of the group as a.
-- The three d are taken relative to l[x].
cubic_shares AS (
    SELECT
        *,
        internal.survivors(area, schedule_id, age, n, mx, qx) AS lx,
        if(
            lag(if(age > 0, n, NULL)) OVER by_age = n AND lead(n) OVER by_age = n,
            0.5 - (lag(qx / (1 - qx)) OVER by_age - (1 - qx) * lead(qx) OVER by_age)
            / if(l_rule = 'cubic', 24, 16) / qx,
            NULL
        ) AS cubic_share
    FROM after_infancy
    WINDOW by_age AS (PARTITION BY area, schedule_id ORDER BY age)
)

SELECT
    * EXCLUDE (cubic_share) REPLACE (
        CASE
            WHEN l_rule = 'chiang' THEN ax
            WHEN l_rule = 'linear' THEN coalesce(n / 2, ax)
            WHEN cubic_share BETWEEN 0 AND 1 THEN n * cubic_share
            ELSE ax
        END AS ax
    )
FROM cubic_shares;
