CREATE MACRO internal.measure_names() AS
['ex', 'e_dagger', 'entropy', 'gini', 'sd', 'median_age', 'modal_age'];

-- One of internal.lifespan_measures, as the `outcome` of each schedule. Life expectancy has its own
-- branch, since DuckDB works out the other measures' windows even when they are not read.
CREATE MACRO internal.chosen_measure(rate_relation, measure_name) AS TABLE
SELECT
    schedule_id,
    sum(internal.person_years(lx, qx, ax, n)) / 100000 AS outcome
FROM internal.with_survivors(rate_relation)
WHERE measure_name = 'ex'
GROUP BY schedule_id
UNION ALL
SELECT
    schedule_id,
    [ex, e_dagger, entropy, gini, sd, median_age, modal_age][
        list_position(internal.measure_names(), measure_name)
    ] AS outcome
FROM internal.lifespan_measures(rate_relation)
WHERE measure_name IS DISTINCT FROM 'ex';

-- A guard for the option `measure`.
CREATE MACRO internal.is_measure(measure_name, has_end) AS
if(
    has_end AND measure_name <> 'ex',
    error('to_age goes with the measure ex only; the others need the whole life table.'),
    internal.is_one_of('measure', measure_name, internal.measure_names())
);

-- A guard for outcomes. Only the mode can be unknown.
CREATE MACRO internal.is_known(an_outcome) AS
if(an_outcome IS NULL, error(
    'The modal age at death is not known on one side, or on the way between them: deaths are most '
    || 'dense in the first age group or next to the open one. Use median_age, or data with more '
    || 'age groups.'
), TRUE);
