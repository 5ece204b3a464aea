-- The populations that Hristov's model compares, side by side: one row per sex and five-year group.
-- `held` is the conditional population, at the preceding period's rates. `rerun` is the paper's P':
-- the conditional births, carried forward at the real death and migration rates.
CREATE MACRO internal.ageing_populations(request_relation) AS TABLE
WITH labelled AS (
    SELECT
        *,
        scenario = [] AS is_held,
        'fertility' IN scenario AS is_real,
        'held births' IN scenario AS is_rerun
    FROM internal.ageing_scenarios(
        request_relation,
        [[], ['fertility', 'mortality', 'migration'], ['mortality', 'migration', 'held births']]
    )
),

side_by_side AS (
    SELECT
        any_value(run) AS run,
        sex,
        age,
        any_value(n) AS n,
        any_value(midpoint) FILTER (WHERE is_real) AS midpoint,
        any_value(population_start) FILTER (WHERE is_real) AS population_start,
        any_value(population_end) FILTER (WHERE is_real) AS population_end,
        any_value(population) FILTER (WHERE is_held) AS population_held,
        any_value(population) FILTER (WHERE is_rerun) AS population_rerun,
        any_value(births) FILTER (WHERE is_real) AS births,
        any_value(births) FILTER (WHERE is_held) AS births_held,
        any_value(deaths) FILTER (WHERE is_real) AS deaths,
        any_value(net_migration) FILTER (WHERE is_real) AS net_migration,
        bool_or(runs_negative) AS runs_negative,
        any_value(note) AS note
    FROM labelled
    GROUP BY sex, age
)

SELECT
    * EXCLUDE (population_rerun, births, births_held),
    if(run.has_births, births, NULL) AS births,
    if(run.has_births, births_held, NULL) AS births_held,
    CASE
        WHEN run.depth = 0 THEN NULL
        WHEN run.has_births AND births IS NOT NULL THEN population_rerun
        ELSE population_end
    END AS population_rerun
FROM side_by_side;
