-- The last age that the paper names. At one last age, the splits of different pairs compare.
CREATE MACRO internal.common_last_age() AS 100;

-- The paper's cases, from the changes in the two factors.
CREATE MACRO internal.sgn_case(q_change, l_change) AS
[
    'both fell', 'q fell, l unchanged', 'q fell, l rose',
    'q unchanged, l fell', 'neither changed', 'q unchanged, l rose',
    'q rose, l fell', 'q rose, l unchanged', 'both rose'
][3 * sign(q_change) + sign(l_change) + 5];

-- Hristov's three models: one row per pair and age group. Deaths are d = q * l, so lives are
-- saved directly, through q, and indirectly, through the number l who are left to die.
-- The open group counts as `asked_age` + 1 - age years wide, 1 by default. Only `direct`,
-- `indirect`, their forms at 100 and `contribution` are in years; the rest are per 100,000.
CREATE MACRO internal.hristov_effects(row_relation, asked_age) AS TABLE
WITH net_effects AS (
    SELECT
        *,
        CASE
            WHEN n IS NOT NULL THEN n
            WHEN asked_age IS NULL THEN 1
            WHEN asked_age::DOUBLE BETWEEN age AND 200 AND asked_age::DOUBLE % 1 = 0
                THEN asked_age::INTEGER + 1 - age
            ELSE error(format(
                'last_age is {}, but the open group starts at {}. Give a whole age from {} to 200, '
                || 'and not below from_age.',
                asked_age, age, least(age, internal.common_last_age())
            ))
        END AS width,
        -- Equal survivors can differ in their last digit.
        if(abs(l2 - l1) < 1e-14 * l1, 0, l2 - l1) AS l_change,
        internal.sgn_direction(q2 - q1, l_change) AS h,
        internal.sgn_net(q1, q2, l1, l2) AS net_q,
        internal.sgn_net(l1, l2, q1, q2) AS net_l,
        internal.sgn_joint(q2 - q1, l2 - l1) AS joint,
        ad2 - ad1 AS delta_ad,
        nL2 - nL1 AS person_years
    FROM query_table(row_relation)
),

lives_saved AS (
    SELECT
        *,
        -internal.sgn_gross(net_q, net_l, joint) AS saved_direct,
        -internal.sgn_gross(net_l, net_q, joint) AS saved_indirect
    FROM net_effects
    WHERE width > 0
),

-- A life saved at age y counts once for every year of age from y to the last.
running_sums AS (
    SELECT
        *,
        last_value(age + width) OVER onward AS end_age,
        coalesce(sum(saved_direct) OVER below, 0) AS survivors_direct,
        coalesce(sum(saved_indirect) OVER below, 0) AS survivors_indirect,
        coalesce(sum(age * saved_direct) OVER below, 0) AS moment_below_direct,
        coalesce(sum(age * saved_indirect) OVER below, 0) AS moment_below_indirect,
        sum(saved_direct) OVER onward AS saved_onward_direct,
        l1 - l2 - saved_onward_direct AS saved_onward_indirect, -- all who reach an age die
        sum(age * saved_direct) OVER onward AS moment_onward_direct,
        sum(age * saved_indirect) OVER onward AS moment_onward_indirect
    FROM lives_saved
    WINDOW
        by_age AS (PARTITION BY area, kind, year, sex, base, other ORDER BY age),
        below AS (by_age ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING),
        onward AS (by_age ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
),

models AS (
    SELECT
        *,
        (end_age - age) * saved_direct AS final_direct,
        (end_age - age) * saved_indirect AS final_indirect,
        end_age * saved_onward_direct - moment_onward_direct AS final_onward_direct,
        end_age * saved_onward_indirect - moment_onward_indirect AS final_onward_indirect,
        age * survivors_direct - moment_below_direct AS survivors_so_far_direct,
        age * survivors_indirect - moment_below_indirect AS survivors_so_far_indirect,
        width * (survivors_direct + saved_direct) AS person_years_direct,
        width * (survivors_indirect + saved_indirect) + delta_ad AS person_years_indirect
    FROM running_sums
)

SELECT
    COLUMNS(internal.pair_columns()),
    age,
    n,
    h,
    person_years_direct / 100000 AS direct,
    person_years_indirect / 100000 AS indirect,
    person_years / 100000 AS contribution,
    q1 AS qx_base,
    q2 AS qx_other,
    l1 AS lx_base,
    l2 AS lx_other,
    q1 * l1 AS dx_base,
    q2 * l2 AS dx_other,
    q2 / nullif(q1, 0) AS index_q,
    l2 / l1 AS index_l,
    index_q * index_l AS index_d,
    net_q,
    net_l,
    joint,
    -saved_direct AS gross_q,
    -saved_indirect AS gross_l,
    saved_direct + saved_indirect AS saved,
    saved_direct,
    saved_indirect,
    final_direct + final_indirect AS final_effect,
    final_direct,
    final_indirect,
    final_onward_direct + final_onward_indirect AS final_onward,
    final_onward_direct,
    final_onward_indirect,
    survivors_direct + survivors_indirect AS survivors,
    survivors_direct,
    survivors_indirect,
    survivors_so_far_direct + survivors_so_far_indirect AS survivors_so_far,
    survivors_so_far_direct,
    survivors_so_far_indirect,
    delta_ad,
    person_years,
    person_years_direct,
    person_years_indirect,
    internal.sgn_case(q2 - q1, l_change) AS sgn_case,
    (end_age - 1)::INTEGER AS last_age,
    -- From the group that holds age 100 on, all is one open group, in which q is 1 on both sides.
    if(
        age + n <= internal.common_last_age(),
        direct,
        greatest(0, internal.common_last_age() + 1 - age) * survivors_direct / 100000
    ) AS direct_at_100,
    contribution - direct_at_100 AS indirect_at_100,
    width * saved_direct AS saved_years_direct,
    width * saved_indirect AS saved_years_indirect
FROM models;
