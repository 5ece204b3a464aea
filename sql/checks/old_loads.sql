-- Loads by release 0.1.0 that a fault of its readers may have made wrong. The record does not hold
-- the file, so most are told by their format and by the columns that were ignored.
CREATE VIEW internal.load_to_repeat AS
WITH old_loads AS (
    SELECT
        *,
        lower(regexp_extract(notes, 'Ignored columns: (.*)', 1)) AS ignored
    FROM internal.load_history
    WHERE release = '0.1.0'
),

-- The same file again, for as many strata. The UN's stocks stay wrong beside the right population.
unconfirmed AS (
    SELECT old_loads.*
    FROM old_loads
    ANTI JOIN internal.load_history AS later ON
        old_loads.sha256 = later.sha256
        AND old_loads.dataset IS NOT DISTINCT FROM later.dataset
        AND old_loads.strata = later.strata
        AND old_loads.release <> later.release
        AND (old_loads.format <> 'wpp' OR contains(later.options, 'population_jan1'))
),

doubted AS (
    SELECT
        *,
        CASE
            WHEN
                format = 'wpp' AND contains(notes, 'in thousands')
                AND NOT regexp_matches(source, '(?i)1january|exposure|death|fertil|birth')
                AND NOT contains(options, '"measure"')
                AND coalesce(dataset, '') IN (
                    SELECT coalesce(stocks.dataset, '') FROM input.population AS stocks
                    WHERE stocks.kind = 'jan1'
                )
                THEN 'stored the UN''s population on 1 July as that on 1 January'
            WHEN format = 'wonder'
                THEN
                    'misread exports of WONDER that end in a single year of age, have the totals '
                    || 'of some causes, are by multiple cause, or reach into a partial year'
            WHEN
                format = 'eurostat'
                AND regexp_matches(source || options, '(?i)hlth|"measure": "(deaths|mx|prev)')
                THEN 'counted Eurostat''s causes beside their parts, and left its rates unscaled'
            WHEN contains(source, 'InputDB') OR contains(ignored, 'refcode')
                THEN 'took the raw input of the HMD for its series'
            WHEN contains(ignored, 'frmat') THEN 'took the WHO''s numbered columns for ages'
            WHEN regexp_matches(ignored, 'scalar|powercode|unit_mult|multiplier|scale')
                THEN 'ignored a column that gives the scale of the counts'
            WHEN contains(ignored, 'n(x)') THEN 'took an actuary''s M(x) and A(x) for mx and ax'
            WHEN regexp_matches(ignored, '\b(id|month|week|quarter)\b')
                THEN 'counted rows once that differ only in an ignored column'
            WHEN regexp_matches(ignored, '\b(males?|females?|men|women)\b')
                THEN 'left out the sexes under a heading that says Total'
            WHEN regexp_matches(source, '(?i)\.ods$')
                THEN 'gave a merged label of an ods file to its first row alone'
        END AS fault,
        CASE
            WHEN format = 'table' AND regexp_matches(source, '(?i)\.xls.?$') THEN
                'took the name of a sheet for the year where its title gave a period, and the age '
                || 'reached in the year for the completed age'
        END AS rare_fault
    FROM unconfirmed
)

SELECT
    dataset,
    if(fault IS NULL, 'note', 'warning') AS severity,
    'load_to_repeat' AS kind,
    format(
        'Load {} of {} was made by pydemo 0.1.0, which {}. If that fits this file, take it out '
        || 'with `pydemo remove DB "{}"`, where --area spares other areas, and load it again.',
        load_id, source, coalesce(fault, rare_fault), coalesce(dataset, '')
    ) AS message
FROM doubted
WHERE coalesce(fault, rare_fault) IS NOT NULL;
