-- Task 1, and steps 1 and 2 of task 2, on rows like those of internal.ageing_populations.
-- Effects are in years of mean age. Those that rest on a NULL population are NULL.
CREATE MACRO internal.ageing_net_effects(populations_relation) AS TABLE
WITH totalled AS (
    SELECT
        *,
        sum(population_start) OVER of_sex AS total_start,
        sum(population_end) OVER of_sex AS total_end,
        sum(population_held) OVER of_sex AS total_held,
        sum(population_rerun) OVER of_sex AS total_rerun,
        sum(midpoint * population_start) OVER of_sex / total_start AS mean_age_start
    FROM query_table(populations_relation)
    WINDOW of_sex AS (PARTITION BY sex)
),

shares AS (
    SELECT
        *,
        population_start / total_start AS share_start,
        population_end / total_end AS share_end,
        if(total_held > 1e-9 * total_start, population_held / total_held, NULL) AS share_held,
        if(total_rerun > 1e-9 * total_end, population_rerun / total_rerun, NULL) AS share_rerun,
        births - births_held AS births_change,
        population_end - population_held AS population_change,
        internal.is_rounding(births_change, births + births_held) AS births_are_held,
        internal.is_rounding(population_change, population_end + abs(population_held))
            AS population_is_held
    FROM totalled
)

SELECT
    * EXCLUDE (births_change, population_change, births_are_held, population_is_held),
    internal.share_effect(midpoint, mean_age_start, share_end - share_start) AS effect,
    internal.share_effect(midpoint, mean_age_start, share_held - share_start) AS held_effect,
    internal.share_effect(midpoint, mean_age_start, share_end - share_held) AS changed_effect,
    -- Where other births left the very same population, the ratio has no value: it counts as 1.
    CASE
        WHEN births_change IS NULL THEN NULL
        WHEN births_are_held THEN 0
        WHEN population_is_held THEN 1
        ELSE births_change / population_change
    END AS births_ratio,
    CASE
        WHEN share_rerun IS NULL OR (run.has_births AND share_held IS NULL) THEN NULL
        WHEN births_ratio IS NULL THEN 0
        ELSE changed_effect * births_ratio
    END AS net_births,
    internal.share_effect(midpoint, mean_age_start, share_rerun - share_start)
        AS net_deaths_migration,
    NOT births_are_held AND internal.nearly_cancel(births_change, population_change - births_change)
        AS births_ratio_is_unstable
FROM shares;
