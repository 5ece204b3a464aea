-- The rows of a relation of strata that a list of labels names, each with its `position` in it.
--
-- The filter on the area is what spares a look-up the rest of the file, and it has to hold the
-- argument itself. The columns go by other names meanwhile, so as not to capture a caller's.
CREATE MACRO internal.named(strata_relation, labels) AS TABLE
SELECT COLUMNS('^pydemo_(.*)') AS "\1" -- noqa: AL03, RF05
FROM (
    SELECT
        unnest(labels) AS wanted_label,
        generate_subscripts(labels, 1) AS pydemo_position
)
INNER JOIN (SELECT COLUMNS(*) AS "pydemo_\0" FROM query_table(strata_relation)) -- noqa: RF05
    ON wanted_label = pydemo_stratum
WHERE list_contains(internal.areas_in(labels), pydemo_area);

-- A sentence with the strata or places most like one that is not there. Nothing is read for a NULL.
CREATE MACRO internal.nearest_labels(lost_label, is_place := FALSE) AS (
    SELECT
        ' The nearest: ' || array_to_string(min_by(candidate, (
            damerau_levenshtein(lower(timeless), regexp_replace(lower(lost), '/\d+(-\d+)?/', '/')),
            abs(own_year - try_cast(regexp_extract(lost, '/(\d{4})\b', 1) AS INTEGER)),
            candidate
        ), 3), ', ') || '.'
    FROM (
        SELECT DISTINCT
            lost,
            if(is_place, NULL, year) AS own_year,
            internal.place_label(dataset, area, subgroup) AS own_place,
            own_place || if(is_place, '', '/' || sex) AS timeless,
            if(is_place, own_place, internal.stratum_label(own_place, year, year_to, sex))
                AS candidate
        FROM internal.input_row
        CROSS JOIN (SELECT lost_label AS lost WHERE lost_label IS NOT NULL) -- noqa: LT14
    )
);

-- The same with one row for each label, or an error. `complaint` words it for the first
-- `unknown_label`. The window also keeps a caller's filter from getting below the guard.
CREATE MACRO internal.one_each(strata_relation, labels, complaint) AS TABLE
WITH asked AS (
    SELECT
        unnest(labels) AS asked_for,
        generate_subscripts(labels, 1) AS position
),

found AS (
    SELECT
        * EXCLUDE (asked_for),
        min_by(coalesce(asked_for, ''), position) FILTER (WHERE stratum IS NULL) OVER so_far
            AS unknown_label,
        count(*) OVER so_far > position AS is_shared
    FROM asked
    LEFT JOIN internal.named(strata_relation, labels) USING (position)
    WINDOW so_far AS (ORDER BY position)
)

SELECT * EXCLUDE (unknown_label, is_shared)
FROM found
WHERE
    CASE
        WHEN unknown_label IS NOT NULL
            THEN error(concat(complaint, internal.nearest_labels(unknown_label)))
        WHEN is_shared THEN error(internal.shared_label(stratum))
        ELSE TRUE
    END;

CREATE MACRO internal.labelled(labels) AS TABLE
WITH every_stratum AS (SELECT * FROM internal.stratum)

SELECT * FROM internal.one_each('every_stratum', labels, internal.no_such_stratum(unknown_label));

-- The one row of a stratum that has a life table, or an error.
CREATE MACRO internal.usable_stratum(label) AS TABLE
SELECT * EXCLUDE (position) FROM internal.labelled([internal.as_label(label)])
WHERE internal.unless_refused(refusal);
