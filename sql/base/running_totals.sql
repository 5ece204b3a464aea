-- Running totals inside a list. A window would give the same, but has to sort every row of a view
-- before it yields the first, even where nothing reads it. Each pass adds up four times as many
-- terms as the one before, so four cover 256 ages.
CREATE MACRO internal.summed_ahead(term_list, stride) AS
if(len(term_list) <= stride, term_list, list_transform(
    list_zip(
        term_list, term_list[stride + 1:], term_list[2 * stride + 1:], term_list[3 * stride + 1:]
    ),
    lambda four: four[1] + coalesce(four[2], 0) + coalesce(four[3], 0) + coalesce(four[4], 0)
));

-- In each list whose column begins with `onward_`, every term becomes its sum with all later ones.
-- A term that is unknown must be nan, not NULL.
CREATE MACRO internal.summed_onward(term_relation) AS TABLE
WITH by_fours AS (
    SELECT
        COLUMNS(lambda name: name !~ 'onward_.*'),
        internal.summed_ahead(COLUMNS('^onward_.*'), 1) AS "\0" -- noqa: RF05
    FROM query_table(term_relation)
),

by_sixteens AS (
    SELECT
        COLUMNS(lambda name: name !~ 'onward_.*'),
        internal.summed_ahead(COLUMNS('^onward_.*'), 4) AS "\0" -- noqa: RF05
    FROM by_fours
),

by_sixty_fours AS (
    SELECT
        COLUMNS(lambda name: name !~ 'onward_.*'),
        internal.summed_ahead(COLUMNS('^onward_.*'), 16) AS "\0" -- noqa: RF05
    FROM by_sixteens
)

SELECT
    COLUMNS(lambda name: name !~ 'onward_.*'),
    internal.summed_ahead(COLUMNS('^onward_.*'), 64) AS "\0" -- noqa: RF05
FROM by_sixty_fours;
