-- What the rows of internal.sources lack, and what in them goes unused. Messages follow the label.
CREATE MACRO internal.source_problems(sources_relation) AS TABLE
WITH findings AS (
    SELECT
        stratum_id,
        unnest([
            CASE
                WHEN basis IS NULL AND NOT list_contains(coalesce(roles, []), 'deaths')
                    THEN (
                        NULL, 'note', 'no_mortality',
                        'has no deaths or death rates, and so no life table. Load them to get one.'
                    )
                WHEN basis IS NULL
                    THEN (
                        NULL, 'error', 'missing_exposure', format(
                            'has deaths but no exposure at any age. Load exposure or population '
                            || 'for it, or population_jan1 for {}.',
                            array_to_string(list_sort(absent_stocks), ', ')
                        )
                    )
                WHEN basis = 'counts' AND count_ages IS NULL
                    THEN (
                        lowest_start, 'error', 'first_ages_differ', format(
                            'has counts from age {0}, but some of its deaths or exposure start '
                            || 'only at age {1}. Add the missing ages, or start all at age {1}, '
                            || 'and load again with --replace.', lowest_start, highest_start
                        )
                    )
                WHEN basis = 'mx' AND rate_grids_differ
                    THEN (
                        NULL, 'error', 'cause_grids_differ',
                        'has rates by cause on different age groups, which cannot be added up. '
                        || 'Load all causes on the same groups, with --replace.'
                    )
                WHEN basis = 'counts' AND count_grids_differ THEN (
                    NULL, 'note', 'common_grid', format(
                        'has deaths and exposure on different age groups. They meet on the {} '
                        || 'groups that they share, up to {}+. If a row is lost, add it and load '
                        || 'again with --replace.', len(count_ages), count_ages[-1]
                    )
                )
            END,
            CASE
                WHEN has_counts AND (basis <> 'counts' OR list_contains(roles, 'mx')) THEN (
                    NULL::INTEGER, 'note', 'two_sources', format(
                        'has both counts and a published schedule; its life table is from the {}. '
                        || 'Load the other as a dataset of its own to have both.', basis
                    )
                )
            END
        ]::STRUCT(age INTEGER, severity VARCHAR, kind VARCHAR, message VARCHAR)[]) AS finding
    FROM query_table(sources_relation)
)

SELECT
    stratum_id,
    finding.age,
    finding.severity,
    finding.kind,
    finding.message
FROM findings
WHERE finding IS NOT NULL;
