-- The position of the last item that is above 0, or unknown: a missing value is not widened over.
CREATE MACRO internal.last_filled(items) AS
CASE
    WHEN items[-1] > 0 THEN len(items)
    ELSE list_max(list_transform(items, lambda item, i: if(item = 0, NULL, i)))
END;

-- The rows of internal.sources that can go on, as the lists that internal.rates takes.
-- This is where the one unasked repair is made: the open group is widened downward until it has
-- deaths and exposure or, in a table of q or l, survivors.
CREATE MACRO internal.stratum_schedules(sources_relation) AS TABLE
WITH tops AS (
    SELECT
        *,
        if(basis = 'counts', count_ages, published_ages) AS source_ages,
        CASE basis
            WHEN 'counts'
                THEN
                    if(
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
        END AS open_position
    FROM query_table(sources_relation)
    WHERE source_ages IS NOT NULL AND NOT (basis = 'mx' AND rate_grids_differ)
),

widened AS (
    SELECT
        *,
        source_ages[1:coalesce(open_position, -1)] AS ages
    FROM tops
)

SELECT
    stratum_id AS schedule_id,
    sex,
    basis,
    ages,
    if(basis = 'counts', internal.summed_to_grid(deaths, source_ages, ages), NULL) AS deaths,
    if(basis = 'counts', internal.summed_to_grid(exposure, source_ages, ages), NULL) AS exposure,
    published[1:len(ages)] AS published,
    -- An ax holds for its own age group only. Where nobody outlives a group, it holds for the rest.
    CASE
        WHEN ax_ages = ages THEN ax
        WHEN ax_ages = source_ages AND basis <> 'counts' THEN ax[1:len(ages)]
        WHEN ax_ages IS NOT NULL THEN list_transform(ages, lambda bound, i: if(
            ax_ages[list_position(ax_ages, bound) + 1] IS NOT DISTINCT FROM ages[i + 1],
            ax[list_position(ax_ages, bound)],
            NULL
        ))
    END AS given_ax,
    source_ages[-1] AS source_open_age,
    ax_ages <> source_ages AS ax_grid_differs
FROM widened;
