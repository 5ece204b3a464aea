-- The user's pairs, each with the `refusal` that keeps it out of comparison, if any.
CREATE VIEW internal.saved_pair AS
SELECT
    *,
    internal.meeting_grid(base_ages, other_ages)::VARCHAR AS regroup_to
FROM internal.both_sides('saved_comparison');

CREATE VIEW internal.saved_pair_problem AS
SELECT
    base AS stratum,
    'error' AS severity,
    'saved_comparison' AS kind,
    format('The saved comparison of {} with {} is left out. {}', base, other, refusal) AS message
FROM internal.saved_pair
WHERE refusal IS NOT NULL;
