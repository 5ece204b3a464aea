-- All that can be removed, by dataset: '' is what was loaded without one.
SELECT DISTINCT
    coalesce(dataset, '') AS dataset,
    area,
    internal.stratum_label(internal.place_label(dataset, area, subgroup), year, year_to, sex)
        AS stratum
FROM (SELECT DISTINCT COLUMNS('^(dataset|area|subgroup|year|year_to|sex)$') FROM internal.input_row)
UNION
SELECT
    coalesce(dataset, '') AS dataset,
    area,
    stratum
FROM internal.published_e0;
