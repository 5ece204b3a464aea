-- The position of the last item that is above 0, or unknown: a missing value is not widened over.
CREATE MACRO internal.last_filled(items) AS
CASE
    WHEN items[-1] > 0 THEN len(items)
    ELSE list_max(list_transform(items, lambda item, i: if(item = 0, NULL, i)))
END;

-- The position of the first age from 100 on at which nobody lived. Few do, so it is no hole.
CREATE MACRO internal.first_empty_old_age(age_list, exposure_list) AS
if(age_list[-1] >= 100, list_min(list_transform(
    exposure_list, lambda years, i: if(years = 0 AND age_list[i] >= 100, i, NULL)
)), NULL);

-- Where the open group has to start if it is to have deaths and exposure, with no empty age below.
CREATE MACRO internal.counted_open_position(age_list, death_list, exposure_list) AS
if(list_max(death_list) > 0 AND list_max(exposure_list) > 0, least(
    internal.last_filled(death_list),
    internal.last_filled(exposure_list),
    internal.first_empty_old_age(age_list, exposure_list)
), NULL);

-- Adds `ages` to rows of basis and the lists source_ages, deaths, exposure, published and given_ax,
-- and cuts the last two to fit. This is the one unasked repair: the open group is widened downward
-- until it has deaths and exposure, a rate or, in a table of q or l, survivors. A cohort that
-- `is_unfinished` has no open group yet.
CREATE MACRO internal.with_open_group(source_relation, is_unfinished := FALSE) AS TABLE
WITH searched AS (
    SELECT
        *,
        list_position(published, NULL) AS unknown_at,
        list_position(published, 1) AS certain_at
    FROM query_table(source_relation)
),

-- Publishers leave out the values of ages that nobody reached. The open group needs no q.
trimmed AS (
    SELECT
        * EXCLUDE (unknown_at),
        if(
            source_ages[unknown_at] >= if(list_count(published) < unknown_at, 96, 100)
            AND is_unfinished IS NOT TRUE,
            published[1:unknown_at - (basis <> 'qx')::INTEGER],
            published
        ) AS known
    FROM searched
),

filled AS (
    SELECT
        *,
        internal.last_filled(known) AS filled_to
    FROM trimmed
),

placed AS (
    SELECT
        * EXCLUDE (certain_at, known, filled_to),
        coalesce(CASE
            WHEN basis = 'counts' THEN internal.counted_open_position(source_ages, deaths, exposure)
            WHEN basis = 'lx' THEN filled_to
            WHEN
                basis = 'qx'
                AND (list_min(known[certain_at:]) = 1 OR source_ages[certain_at] >= 100)
                THEN least(len(known), certain_at)
            WHEN basis = 'qx' THEN len(known)
            WHEN given_ax[-1] IS NULL AND source_ages[filled_to] >= 90 AND source_ages[-1] > 95
                THEN filled_to
        END, len(source_ages)) AS open_at
    FROM filled
)

SELECT
    * EXCLUDE (open_at) REPLACE (
        published[1:open_at] AS published,
        -- An ax holds for its own age group only; where nobody outlives that, for all the rest.
        CASE
            WHEN open_at = len(source_ages) THEN given_ax
            WHEN basis = 'qx' AND published[open_at] = 1 THEN given_ax[1:open_at]
            WHEN basis = 'lx' AND published[open_at + 1] = 0 THEN given_ax[1:open_at]
            WHEN given_ax IS NOT NULL THEN list_append(given_ax[1:open_at - 1], NULL)
        END AS given_ax
    ),
    source_ages[1:open_at] AS ages
FROM placed;

-- Deaths or exposure on the groups of a life table, if that is built from them.
CREATE MACRO internal.table_counts(count_list, count_grid, table_grid, table_basis) AS
if(table_basis = 'counts', internal.summed_to_grid(count_list, count_grid, table_grid), NULL);
