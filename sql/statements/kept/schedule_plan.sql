-- The strata that $names stand for, and their labels in $dataset. A place stands for those of its
-- strata that have any of $measures.
SELECT
    stratum,
    place,
    internal.stratum_label(internal.place_label($dataset, area, subgroup), year, year_to, sex)
        AS label
FROM internal.stratum
WHERE
    stratum IN (SELECT unnest($names)) OR (
        place IN (SELECT unnest($names))
        AND list_has_any($measures, list_transform(contents, lambda one: one.measure))
    )
ORDER BY place, year, year_to, sex;
