-- The row of internal.both_sides for a user's two labels. They are read under names of their own,
-- so that a caller's bare `base` or `other` is not captured.
CREATE MACRO internal.labelled_pair(one_label, another_name) AS TABLE
WITH asked_for AS (
    SELECT
        one_label::VARCHAR AS asked_base,
        another_name::VARCHAR AS asked_other
),

asked_labels AS (SELECT * RENAME (asked_base AS base, asked_other AS other) FROM asked_for)

SELECT * FROM internal.both_sides('asked_labels');

-- The one row of a pair that can be compared, or an error: its labels, its ids, the `ages` that
-- both sides share, and `grid`, which is those ages or the user's `age_groups`.
-- `regroup_to` is that grid, but NULL where both sides are on it already.
-- Both lists start at `from_age`. With `to_age` their open group starts there, for
-- internal.paired_tables to leave out.
CREATE MACRO internal.usable_pair(
    base_name, other_name, age_groups := NULL, from_age := NULL, to_age := NULL
) AS TABLE
WITH request AS (
    SELECT
        age_groups AS bounds,
        from_age::DOUBLE AS first_bound,
        to_age::DOUBLE AS last_bound
),

met AS (
    SELECT
        *,
        found.base || ' with ' || found.other AS subject,
        if(refusal IS NULL, internal.common_grid([base_ages, other_ages]), error(refusal))
            AS shared_ages
    FROM internal.labelled_pair(base_name, other_name) AS found
    CROSS JOIN request
),

within_bounds AS (
    SELECT
        *,
        internal.ages_between(shared_ages, first_bound, last_bound, subject) AS ages
    FROM met
),

with_grid AS (
    SELECT
        *,
        internal.grid_between(ages, bounds, last_bound, subject) AS grid
    FROM within_bounds
)

SELECT
    with_grid.base,
    with_grid.other,
    base_id,
    other_id,
    ages,
    grid,
    if(base_ages = grid AND other_ages = grid, NULL, grid) AS regroup_to
FROM with_grid
WHERE len(grid) > 0;
