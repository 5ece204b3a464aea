-- Hristov's model on rows like those of internal.ageing_populations: steps 3 to 5 of task 2, after
-- the net effects. Columns named `all_` hold the sum over the ages of a sex.
CREATE MACRO internal.ageing_effects(populations_relation) AS TABLE
WITH ranked AS (
    SELECT
        *,
        share_rerun - share_start AS share_change,
        effect - net_births - net_deaths_migration AS rest,
        CASE
            WHEN net_deaths_migration <= 0 OR internal.is_no_effect(net_deaths_migration) THEN 0
            ELSE sign(midpoint - mean_age_start)
        END AS side
    FROM internal.ageing_net_effects(populations_relation)
),

summed AS (
    SELECT
        *,
        sum(net_births) OVER of_sex AS all_net_births,
        sum(net_deaths_migration) OVER of_sex AS all_net_deaths_migration,
        sum(rest) OVER of_sex AS all_joint,
        sum(if(side = -1, share_change, 0)) OVER of_sex AS change_below,
        sum(if(side = 1, share_change, 0)) OVER of_sex AS change_above,
        sum(if(side = -1, net_deaths_migration, 0)) OVER of_sex AS effect_below,
        sum(if(side = 1, net_deaths_migration, 0)) OVER of_sex AS effect_above
    FROM ranked
    WINDOW of_sex AS (PARTITION BY sex)
),

-- Step 3. Net effects that cancel exactly get half of the joint effect each.
joint_shared AS (
    SELECT
        *,
        if(
            internal.is_no_effect(all_net_births + all_net_deaths_migration),
            0.5,
            all_net_births / (all_net_births + all_net_deaths_migration)
        ) AS births_weight,
        all_joint * births_weight AS joint_of_births,
        all_joint - joint_of_births AS joint_of_others,
        change_below * effect_above - change_above * effect_below AS determinant
    FROM summed
),

-- Step 4: alpha * change_below + beta * change_above = 0 keeps the shares adding up to 1, and
-- alpha * effect_below + beta * effect_above = joint_of_others. It takes ages on both sides.
solved AS (
    SELECT
        *,
        -change_above * joint_of_others / nullif(determinant, 0) AS alpha,
        change_below * joint_of_others / nullif(determinant, 0) AS beta
    FROM joint_shared
),

spread AS (
    SELECT
        *,
        net_births + if(
            internal.is_no_effect(all_net_births),
            births_weight * rest,
            joint_of_births * net_births / all_net_births
        ) AS births_effect,
        net_deaths_migration + CASE
            WHEN alpha IS NOT NULL THEN net_deaths_migration * [alpha, 0, beta][side + 2]
            WHEN internal.is_no_effect(all_net_deaths_migration) THEN (1 - births_weight) * rest
            ELSE joint_of_others * net_deaths_migration / all_net_deaths_migration
        END AS deaths_migration_effect,
        population_start + population_end + deaths AS cohort_scale,
        internal.is_rounding(net_migration - deaths, cohort_scale) AS flows_cancel
    FROM solved
),

-- Step 5, as -deaths : migration. A cohort with neither books its effect under deaths, if any are
-- loaded; one in which they are equal, under both by halves.
split AS (
    SELECT
        *,
        CASE
            WHEN NOT run.has_deaths THEN 0
            WHEN internal.is_rounding(net_migration, cohort_scale) THEN 1
            WHEN flows_cancel THEN 0.5
            ELSE deaths / (deaths - net_migration)
        END AS deaths_weight
    FROM spread
)

SELECT
    * EXCLUDE (
        share_change, rest, side, change_below, change_above, effect_below, effect_above,
        determinant, cohort_scale, flows_cancel, runs_negative, births_ratio_is_unstable
    ),
    deaths_migration_effect * deaths_weight AS deaths_effect,
    deaths_migration_effect - deaths_effect AS migration_effect,
    -- The gross effect as a share again; an age at the mean has no effect to tell it by.
    share_rerun + coalesce(
        (deaths_migration_effect - net_deaths_migration) / nullif(midpoint - mean_age_start, 0), 0
    ) AS share_spread,
    list_filter([
        if(
            births_ratio_is_unstable AND NOT internal.is_no_effect(net_births),
            'births nearly cancel other changes',
            NULL
        ),
        if(
            NOT internal.is_no_effect(all_joint) AND (
                internal.nearly_cancel(all_net_births, all_net_deaths_migration)
                OR internal.is_no_effect(all_net_births + all_net_deaths_migration)
            ),
            'net effects nearly cancel',
            NULL
        ),
        if(
            alpha IS NULL AND NOT internal.is_no_effect(joint_of_others),
            'spread over all ages',
            NULL
        ),
        if(
            run.has_deaths AND NOT internal.is_no_effect(deaths_migration_effect)
            AND (flows_cancel OR internal.nearly_cancel(-deaths, net_migration)),
            'deaths and migration nearly cancel',
            NULL
        ),
        if(run.open_group_is_rough, internal.rough_open_group(), NULL),
        if(runs_negative, 'negative projected population', NULL),
        if(population_held IS NOT NULL AND share_held IS NULL, 'nobody left at held rates', NULL)
    ], lambda reason: reason IS NOT NULL) AS doubts
FROM split;

-- The reasons of several rows as one text, or NULL.
CREATE MACRO internal.doubt_text(doubt_lists) AS
nullif(array_to_string(list_sort(list_distinct(flatten(doubt_lists))), '; '), '');
