-- Indirect standardisation: one row per pair. The other's deaths are set against those expected of
-- its exposure at the base's death rates. That exposure keeps its own age groups, since the method
-- is meant for deaths that are not known by age.
CREATE MACRO internal.indirect_standardisation(side_relation, z_value) AS TABLE
WITH rate_sides AS (
    SELECT
        *,
        coalesce(finer_exposure, [{ 'ages': count_ages, 'amounts': exposure }]) AS people,
        internal.common_grid(list_transform(people, lambda term: term.ages)) AS people_ages
    FROM internal.with_rate_counts(side_relation)
),

regrouped AS (
    SELECT
        *,
        internal.summed_to_grid(rate_deaths1, rate_ages1, grid) AS base_deaths,
        internal.summed_to_grid(rate_years1, rate_ages1, grid) AS base_years,
        internal.strict_sum(deaths2) AS observed,
        internal.strict_sum(list_transform(
            list_zip(internal.summed_series(people2, grid), base_deaths, base_years),
            lambda cell: if(cell[1] = 0, 0, cell[1] * cell[2] / cell[3])
        )) AS expected
    FROM internal.met('rate_sides', rate_bounds1, people_ages2, '', coalesce(
        rate_refusal1,
        internal.no_counts(stratum2, count_ages2),
        if(
            len(list_intersect(rate_bounds1, people_ages2)) > 1 AND count_ages2[1] IN rate_bounds1,
            NULL,
            format(
                'The exposure of {} and the death rates of {} need two or more age groups in '
                || 'common, from age {}. Load them on such groups.',
                stratum2, stratum1, count_ages2[1]
            )
        )
    ))
)

SELECT
    COLUMNS(internal.pair_columns()),
    observed,
    expected,
    observed / expected AS smr,
    internal.poisson_lower(observed, z_value) / expected AS lower,
    internal.poisson_upper(observed, z_value) / expected AS upper,
    if(count_ages1 IS NULL, NULL, smr * list_sum(base_deaths) / list_sum(base_years))
        AS standardised_rate
FROM regrouped
WHERE internal.is_admitted(coalesce(
    internal.counts_refusal(stratum1, grid, base_deaths, base_years),
    CASE
        WHEN observed + expected IS NULL
            THEN
                stratum2
                || ' has a missing value among its deaths or exposure. data_problem says where.'
        WHEN expected = 0 OR NOT isfinite(expected) THEN format(
            '{} has no deaths or no exposure at ages where {} has people. Choose a larger '
            || 'population as the base.', stratum1, stratum2
        )
    END
), request1.raises);

CREATE VIEW indirect_standardisation AS
WITH sides AS (SELECT * FROM internal.compared_side)

SELECT * EXCLUDE (asked_grid)
FROM internal.indirect_standardisation('sides', internal.z_score(0.95));

CREATE MACRO indirect_standardisation(base, other, level := 0.95) AS TABLE
WITH sides AS (
    SELECT *
    FROM internal.asked_sides(base, other, NULL, NULL, NULL)
    CROSS JOIN (SELECT internal.z_score(level) AS z)
    WHERE z > 0
),

ratios AS (SELECT * FROM internal.indirect_standardisation('sides', z1))

SELECT * FROM internal.of_pair('ratios');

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
