-- Why a stratum's deaths and exposure on some age groups give no death rates; NULL if they do.
CREATE MACRO internal.counts_refusal(label, grid_list, death_list, exposure_list) AS
label || CASE
    WHEN list_count(death_list || exposure_list) < 2 * len(grid_list)
        THEN ' has a missing value among its deaths or exposure. data_problem says where.'
    WHEN list_max(exposure_list) = 0 THEN ' has no exposure at any of these ages. Correct it.'
    ELSE
        ' has deaths but no exposure at age ' || list_filter(
            list_zip(grid_list, death_list, exposure_list), lambda cell: cell[2] > 0 AND cell[3] = 0
        )[1][1] || '. Correct the exposure, or choose wider age_groups.'
END;

CREATE MACRO internal.no_counts(label, its_id) AS
if(
    its_id IS NULL,
    internal.no_such_stratum(label),
    label || ' has no deaths with exposure, which this method needs. Load both for it.'
);

-- Pairs with both sides' deaths and exposure as lists on one grid, or with a `refusal`. They need
-- no life table. In: base, other, base_id, other_id, and `bounds`, a user's age_groups or NULL.
CREATE MACRO internal.counted_pairs(pairs_relation) AS TABLE
WITH met AS (
    SELECT
        pairs.*,
        bases AS counts1,
        others AS counts2,
        CASE
            WHEN bases.ages IS NULL THEN internal.no_counts(pairs.base, base_id)
            WHEN others.ages IS NULL THEN internal.no_counts(pairs.other, other_id)
            WHEN bases.ages[1] <> others.ages[1] THEN format(
                '{} starts at age {} and {} at {}, so their crude rates cannot be compared. Load '
                || 'both from one age.', pairs.base, bases.ages[1], pairs.other, others.ages[1]
            )
        END AS grid_refusal,
        if(grid_refusal IS NULL, internal.common_grid([bases.ages, others.ages]), NULL) AS shared
    FROM query_table(pairs_relation) AS pairs
    LEFT JOIN internal.counts AS bases ON base_id = bases.stratum_id
    LEFT JOIN internal.counts AS others ON other_id = others.stratum_id
),

with_grid AS (
    SELECT
        * EXCLUDE (shared, bounds),
        if(shared IS NULL, NULL, internal.chosen_grid(
            shared, bounds, met.base || ' with ' || met.other
        )) AS grid
    FROM met
),

regrouped AS (
    SELECT
        * EXCLUDE (counts1, counts2),
        internal.summed_to_grid(counts1.deaths, counts1.ages, grid) AS deaths1,
        internal.summed_to_grid(counts1.exposure, counts1.ages, grid) AS exposure1,
        internal.summed_to_grid(counts2.deaths, counts2.ages, grid) AS deaths2,
        internal.summed_to_grid(counts2.exposure, counts2.ages, grid) AS exposure2
    FROM with_grid
)

SELECT
    * EXCLUDE (grid_refusal, base_id, other_id),
    coalesce(
        grid_refusal,
        internal.counts_refusal(regrouped.base, grid, deaths1, exposure1),
        internal.counts_refusal(regrouped.other, grid, deaths2, exposure2)
    ) AS refusal
FROM regrouped;

CREATE VIEW internal.counted_comparison AS
WITH every_pair AS (
    SELECT
        * EXCLUDE (regroup_to),
        NULL AS bounds
    FROM internal.comparison
)

SELECT * EXCLUDE (refusal) FROM internal.counted_pairs('every_pair')
WHERE refusal IS NULL;

-- The one row for a user's labels, or an error.
CREATE MACRO internal.usable_counted_pair(base_name, other_name, wanted) AS TABLE
WITH asked_pair AS (
    SELECT
        found.base,
        found.other,
        base_id,
        other_id,
        bounds
    FROM (SELECT wanted AS bounds)
    CROSS JOIN internal.labelled_pair(base_name, other_name) AS found
)

SELECT * EXCLUDE (refusal) FROM internal.counted_pairs('asked_pair')
WHERE internal.unless_refused(refusal);
