-- Adds `repair_findings` to rows of internal.stratum: what its life table owes to a choice, a
-- repair or an assumption.
CREATE MACRO internal.with_repair_findings(strata_relation) AS TABLE
SELECT
    *,
    [
        internal.finding(
            repairs.basis = 'counts' AND count_ages IS NOT NULL AND repairs.count_grids_differ,
            NULL, 'note', 'common_grid', format(
                'has deaths and exposure on different age groups. They meet on the {} groups that '
                || 'they share, up to {}+. If a row is lost, add it and load again with --replace.',
                len(count_ages), count_ages[-1]
            )
        ),
        internal.finding(
            repairs.has_counts
            AND (repairs.basis <> 'counts' OR internal.of_measure(contents, 'mx') <> []),
            NULL, 'note', 'two_sources', format(
                'has both counts and a published schedule; its life table is from the {}. Load the '
                || 'other as a dataset of its own to have both.', repairs.basis
            )
        ),
        internal.finding(
            ages[-1] < repairs.source_open_age, ages[-1], 'warning', 'open_group_widened', format(
                'has no {} at its highest ages, so the open group was widened from {}+ to {}+. '
                || 'Pool years or areas to keep those ages apart.',
                if(basis = 'counts', 'deaths or no exposure', 'survivors'),
                repairs.source_open_age, ages[-1]
            )
        ),
        internal.finding(
            basis IN ('qx', 'lx') AND given_ax[-1] IS NULL,
            ages[-1], 'warning', 'open_group_extrapolated', format(
                'has no death rate for age {}+, so life expectancy there is extrapolated. Give it '
                || 'as ax to use your own.', ages[-1]
            )
        ),
        internal.finding(
            basis IS NOT NULL AND repairs.ax_grid_differs, NULL, 'warning', 'ax_unused',
            'has ax on other age groups than its life table; it is used only where they match. '
            || 'Load it on the same groups.'
        )
    ] AS repair_findings
FROM query_table(strata_relation);
