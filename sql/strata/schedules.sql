-- The position of the last item that is above 0, or unknown: a missing value is not widened over.
CREATE MACRO internal.last_filled(items) AS
CASE
    WHEN items[-1] > 0 THEN len(items)
    ELSE list_max(list_transform(items, lambda item, i: if(item = 0, NULL, i)))
END;

-- The rows of internal.sources as the lists that internal.rates takes; `ages` is NULL for a stratum
-- that cannot go on. This is where the one unasked repair is made: the open group is widened
-- downward until it has deaths and exposure or, in a table of q or l, survivors.
CREATE MACRO internal.schedules(sources_relation) AS TABLE
WITH usable AS (
    SELECT
        *,
        -- Births and stocks on 1 January stop only what is built on them.
        list_filter(contents, lambda one: (
            one.fault IS NOT NULL AND one.measure NOT IN ('births', 'population_jan1')
        )) AS contradictions,
        CASE
            WHEN lack IS NOT NULL OR contradictions <> [] THEN NULL
            WHEN basis = 'counts' THEN count_ages
            ELSE published_ages
        END AS source_ages
    FROM query_table(sources_relation)
),

widened AS (
    SELECT
        *,
        source_ages[1:coalesce(CASE basis
            WHEN 'counts'
                THEN if(
                    list_max(deaths) > 0 AND list_max(exposure) > 0,
                    least(internal.last_filled(deaths), internal.last_filled(exposure)),
                    NULL
                )
            WHEN 'lx' THEN internal.last_filled(published)
            WHEN 'qx' THEN if(
                list_min(published[list_position(published, 1):]) = 1,
                list_position(published, 1),
                NULL
            )
        END, -1)] AS ages
    FROM usable
)

SELECT
    * EXCLUDE (source_ages, published_ages, ax_series, has_counts, count_grids_differ)
    REPLACE (published[1:len(ages)] AS published),
    -- An ax holds for its own age group only. Where nobody outlives a group, it holds for the rest.
    CASE
        WHEN ax_series.ages = source_ages AND (basis <> 'counts' OR ages = source_ages)
            THEN ax_series.amounts[1:len(ages)]
        WHEN ax_series IS NOT NULL THEN list_transform(ages, lambda bound, i: if(
            ax_series.ages[list_position(ax_series.ages, bound) + 1]
            IS NOT DISTINCT FROM ages[i + 1],
            ax_series.amounts[list_position(ax_series.ages, bound)],
            NULL
        ))
    END AS given_ax,
    {
        'basis': basis,
        'has_counts': has_counts,
        'count_grids_differ': count_grids_differ,
        'ax_grid_differs': ax_series.ages <> source_ages,
        'source_open_age': source_ages[-1],
        'open_published': published[len(ages)]
    } AS repairs
FROM widened;

-- A stratum's deaths or exposure on the groups of its life table, if that is built from them.
CREATE MACRO internal.table_counts(count_list, count_grid, table_grid, table_basis) AS
if(table_basis = 'counts', internal.summed_to_grid(count_list, count_grid, table_grid), NULL);
