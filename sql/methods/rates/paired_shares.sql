-- The counts of pairs, one row per age group: each side's death rate, share of the exposure, and
-- totals. They need no life table. In m1 and m2, a group that is empty on one side takes the
-- other's rate, so that all of its effect is one of composition.
CREATE MACRO internal.paired_shares(side_relation) AS TABLE
WITH regrouped AS (
    SELECT
        * REPLACE (
            internal.summed_to_grid(deaths1, count_ages1, grid) AS deaths1,
            internal.summed_to_grid(exposure1, count_ages1, grid) AS exposure1,
            internal.summed_to_grid(deaths2, count_ages2, grid) AS deaths2,
            internal.summed_to_grid(exposure2, count_ages2, grid) AS exposure2
        )
    FROM internal.met(side_relation, count_ages1, count_ages2, '', coalesce(
        internal.no_counts(stratum1, count_ages1),
        internal.no_counts(stratum2, count_ages2),
        if(count_ages1[1] = count_ages2[1], NULL, format(
            '{} starts at age {} and {} at {}, so their crude rates cannot be compared. Load both '
            || 'from one age.', stratum1, count_ages1[1], stratum2, count_ages2[1]
        ))
    ))
),

with_totals AS (
    SELECT
        *,
        list_sum(deaths1) AS all_deaths1,
        list_sum(deaths2) AS all_deaths2,
        list_sum(exposure1) AS all_exposure1,
        list_sum(exposure2) AS all_exposure2
    FROM regrouped
    WHERE internal.is_admitted(coalesce(
        internal.counts_refusal(stratum1, grid, deaths1, exposure1),
        internal.counts_refusal(stratum2, grid, deaths2, exposure2)
    ), request1.raises)
),

cells AS (
    SELECT
        COLUMNS(internal.pair_columns(more := 'all_.*')),
        unnest(grid) AS age,
        unnest(grid[2:]) - age AS n,
        unnest(deaths1) / nullif(unnest(exposure1), 0) AS mx_base,
        unnest(deaths2) / nullif(unnest(exposure2), 0) AS mx_other,
        unnest(exposure1) / all_exposure1 AS share_base,
        unnest(exposure2) / all_exposure2 AS share_other
    FROM with_totals
)

SELECT
    *,
    coalesce(mx_base, mx_other, 0) AS m1,
    coalesce(mx_other, mx_base, 0) AS m2
FROM cells;
