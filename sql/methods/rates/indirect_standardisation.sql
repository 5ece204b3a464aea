-- Indirect standardisation: one row per pair. The other's deaths are set against those expected of
-- its exposure at the base's death rates. Its exposure is read as loaded, not from internal.counts,
-- since the method is meant for deaths that are not known by age.
-- In: base, other, base_id, other_id and z.
CREATE MACRO internal.indirect_standardisation(pairs_relation) AS TABLE
WITH counted_others AS (
    SELECT * FROM internal.stratum
    WHERE
        stratum_id IN (SELECT other_id FROM query_table(pairs_relation))
        AND stratum_id IN (SELECT stratum_id FROM internal.counts)
),

exposures AS (
    SELECT
        stratum_id,
        list({ 'ages': ages, 'amounts': amounts, 'weight': weight }) AS terms,
        list(ages) AS term_grids
    FROM internal.terms('counted_others')
    WHERE role = 'exposure'
    GROUP BY stratum_id
),

met AS (
    SELECT
        pairs.*,
        rates,
        terms,
        internal.strict_sum(others.deaths) AS counted_deaths,
        others.ages[1] AS start_age,
        internal.common_grid([rates.bounds] || term_grids) AS grid
    FROM query_table(pairs_relation) AS pairs
    LEFT JOIN internal.rate_counts AS rates ON base_id = rates.stratum_id
    LEFT JOIN internal.counts AS others ON other_id = others.stratum_id
    LEFT JOIN exposures ON other_id = exposures.stratum_id
),

regrouped AS (
    SELECT
        *,
        internal.summed_to_grid(rates.deaths, rates.ages, grid) AS base_deaths,
        internal.summed_to_grid(rates.exposure, rates.ages, grid) AS base_years,
        list_transform(terms, lambda term: list_zip(
            internal.summed_to_grid(term.amounts, term.ages, grid), base_deaths, base_years
        )) AS term_cells
    FROM met
),

summed AS (
    SELECT
        *,
        internal.strict_sum(list_transform(term_cells, lambda cells, k: (
            terms[k].weight * internal.strict_sum(list_transform(
                cells, lambda cell: if(cell[1] = 0, 0, cell[1] * cell[2] / cell[3])
            ))
        ))) AS expected_deaths
    FROM regrouped
)

SELECT
    * EXCLUDE (
        base_id, other_id, z, rates, terms, counted_deaths, start_age, grid, base_deaths,
        base_years, term_cells, expected_deaths
    ),
    counted_deaths AS observed,
    expected_deaths AS expected,
    counted_deaths / expected_deaths AS smr,
    internal.poisson_lower(counted_deaths, z) / expected_deaths AS lower,
    internal.poisson_upper(counted_deaths, z) / expected_deaths AS upper,
    if(rates.is_counted, smr * list_sum(base_deaths) / list_sum(base_years), NULL)
        AS standardised_rate,
    CASE
        WHEN rates.ages IS NULL THEN internal.no_rates(summed.base, base_id)
        WHEN start_age IS NULL THEN internal.no_counts(summed.other, other_id)
        WHEN len(grid) < 2 OR grid[1] <> start_age
            THEN format(
                'The exposure of {} and the death rates of {} need two or more age groups in '
                || 'common, from age {}. Load them on such groups.',
                summed.other, summed.base, start_age
            )
        ELSE coalesce(
            internal.counts_refusal(summed.base, grid, base_deaths, base_years),
            CASE
                WHEN counted_deaths + expected_deaths IS NULL
                    THEN
                        summed.other || ' has a missing value among its deaths or exposure. '
                        || 'data_problem says where.'
                WHEN expected_deaths = 0 OR NOT isfinite(expected_deaths)
                    THEN
                        summed.base
                        || ' has no deaths or no exposure at ages where '
                        || summed.other
                        || ' has people. Choose a larger population as the base.'
            END
        )
    END AS refusal
FROM summed;

CREATE VIEW indirect_standardisation AS
WITH every_pair AS NOT MATERIALIZED (
    SELECT
        * EXCLUDE (regroup_to),
        internal.z_score(0.95) AS z
    FROM internal.comparison
)

SELECT * EXCLUDE (refusal) FROM internal.indirect_standardisation('every_pair')
WHERE refusal IS NULL;

CREATE MACRO indirect_standardisation(base, other, level := 0.95) AS TABLE
WITH asked_pair AS (
    SELECT
        found.base,
        found.other,
        base_id,
        other_id,
        z
    FROM (SELECT internal.z_score(level) AS z)
    CROSS JOIN internal.labelled_pair(base, other) AS found
    WHERE z > 0
)

SELECT * EXCLUDE (refusal) FROM internal.indirect_standardisation('asked_pair')
WHERE internal.unless_refused(refusal);

COMMENT ON VIEW indirect_standardisation IS
'The standardised mortality ratio, with 95% limits, of every pair whose other has counts.
Example: FROM indirect_standardisation WHERE kind = ''sex'' AND year = 2012';
COMMENT ON MACRO TABLE indirect_standardisation IS
'The other''s deaths against those expected at the base''s rates. The other needs exposure by age,
but deaths only in total. level is that of the limits.
Example: FROM indirect_standardisation(''DNK/1974/male'', ''DNK/2012/male'')';
COMMENT ON COLUMN indirect_standardisation.observed IS 'Deaths in the other.';
COMMENT ON COLUMN indirect_standardisation.expected IS
'Deaths that the other would have at the base''s death rates.';
COMMENT ON COLUMN indirect_standardisation.smr IS
'Standardised mortality ratio: observed / expected.';
COMMENT ON COLUMN indirect_standardisation.lower IS 'Lower limit of smr.';
COMMENT ON COLUMN indirect_standardisation.upper IS 'Upper limit of smr.';
COMMENT ON COLUMN indirect_standardisation.standardised_rate IS
'smr times the base''s crude rate, per person-year; NULL where the base has no counts.';
