-- A side is a stratum's row with its part in one pair: the pair's `pair_area`, `kind` and `link`,
-- and `is_base`. A method adds what it needs to each side, and internal.side_by_side joins them.

-- The `request` of a user's options. Views have none, and leave out what a macro would refuse.
CREATE MACRO internal.request(wanted, lowest, highest, raising) AS {
    'bounds': wanted::DOUBLE[], 'from_age': lowest::DOUBLE, 'to_age': highest::DOUBLE,
    'raises': raising
};

-- For two rows with a `position`, 1 for the base.
CREATE MACRO internal.as_sides(two_relation, wanted, lowest, highest) AS TABLE
SELECT
    * EXCLUDE (position),
    '' AS pair_area,
    'asked' AS kind,
    '' AS link,
    position = 1 AS is_base
FROM query_table(two_relation)
CROSS JOIN (SELECT internal.request(wanted, lowest, highest, TRUE) AS request);

CREATE MACRO internal.asked_sides(base_name, other_name, wanted, lowest, highest) AS TABLE
WITH two_strata AS (
    SELECT * FROM internal.labelled([internal.as_label(base_name), internal.as_label(other_name)])
),

two_tables AS (SELECT * FROM internal.up_to('two_strata', highest))

SELECT * FROM internal.as_sides('two_tables', wanted, lowest, highest);

CREATE VIEW internal.saved_side AS
SELECT
    base || chr(31) || other AS link,
    unnest([base, other]) AS label,
    unnest([TRUE, FALSE]) AS is_base
FROM main.saved_comparison;

-- Male to female; each period to the next one of the same length and `family`; and the saved pairs,
-- whose strata come in a relation of their own, since a filter on the area must not reach them.
CREATE MACRO internal.compared_sides(strata_relation, saved_relation, family) AS TABLE
WITH in_order AS (
    SELECT
        *,
        lag(stratum) OVER (PARTITION BY area, place, sex, year_to - year, family ORDER BY year)
            AS stratum_before
    FROM query_table(strata_relation)
),

every_side AS (
    SELECT
        * EXCLUDE (stratum_before),
        area AS pair_area,
        unnest(['sex', 'time', 'time']) AS kind,
        unnest([
            if(sex = 'total', NULL, internal.stratum_label(place, year, year_to, 'male')),
            stratum,
            stratum_before
        ]) AS link,
        unnest([sex = 'male', TRUE, FALSE]) AS is_base
    FROM in_order
    UNION ALL BY NAME
    SELECT
        * EXCLUDE (label),
        max(if(is_base, area, NULL)) OVER (PARTITION BY link) AS pair_area,
        'saved' AS kind
    FROM query_table(saved_relation)
    INNER JOIN internal.saved_side ON stratum = label
)

SELECT
    *,
    internal.request(NULL, NULL, NULL, FALSE) AS request
FROM every_side
WHERE link IS NOT NULL;

-- Those with death rates. The periods on either side of one that is refused are not paired.
CREATE VIEW internal.rate_side AS
WITH with_mortality AS (
    SELECT * FROM internal.stratum
    WHERE obstacles[1].kind IS DISTINCT FROM 'no_mortality'
),

saved_labels AS (SELECT * FROM internal.saved_side),

saved_strata AS (SELECT * FROM internal.strata_near('saved_labels'))

SELECT * FROM internal.compared_sides('with_mortality', 'saved_strata', NULL)
WHERE basis IS NOT NULL OR part_table IS NOT NULL;

-- Those with a life table.
CREATE VIEW internal.compared_side AS
SELECT * EXCLUDE (part_table) FROM internal.rate_side
WHERE basis IS NOT NULL;
