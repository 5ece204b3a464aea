CREATE MACRO internal.relation_name(in_schema, of_table) AS
if(in_schema = 'main', of_table, in_schema || '.' || of_table);

-- One row per kept study. The stale flag is in a view of the study's own, because a view that
-- names a table fails once that table is dropped, and this one must always answer.
CREATE VIEW internal.kept_study AS
SELECT
    study_id,
    study,
    internal.relation_name(source_schema, source_name) AS relation,
    unit_column,
    array_to_string(inputs, ', ') AS inputs,
    array_to_string(outputs, ', ') AS outputs,
    COLUMNS('^(rts|orientation|bounds|super_efficiency|(group|pair)_by|compare|base|other)$'),
    clusters,
    kept_at,
    (
        SELECT count(*)
        FROM information_schema.tables
        WHERE
            table_catalog IN (SELECT database_name FROM internal.this_database)
            AND list_contains(wanted, [lower(table_schema), lower(table_name)])
    ) = len(wanted) AS source_exists,
    'dea_status."' || replace(study, '"', '""') || '"' AS status_view,
    model,
    nullif(array_to_string(bad_outputs, ', '), '') AS bad_outputs,
    disposal,
    internal.relation_name(reference_schema, reference_name) AS reference,
    COLUMNS('^(period_by|draws|seed|level|cross_efficiency)$')
FROM (
    SELECT
        *,
        list_distinct([[lower(source_schema), lower(source_name)], [
            lower(coalesce(reference_schema, source_schema)),
            lower(coalesce(reference_name, source_name))
        ]]) AS wanted
    FROM internal.study
);

CREATE VIEW dea_study AS SELECT * EXCLUDE (study_id) FROM internal.kept_study;

COMMENT ON VIEW dea_study IS
'The DEA studies kept by pydemo.keep_dea, and how each was set up.
Example: FROM dea_study';
COMMENT ON COLUMN dea_study.relation IS 'The table or view that holds the units.';
COMMENT ON COLUMN dea_study.unit_column IS 'The column that names the units.';
COMMENT ON COLUMN dea_study.inputs IS 'The input columns, in order.';
COMMENT ON COLUMN dea_study.outputs IS 'The output columns, in order.';
COMMENT ON COLUMN dea_study.rts IS 'Returns to scale: crs, vrs, irs, drs or fdh.';
COMMENT ON COLUMN dea_study.orientation IS 'What the score multiplies: input, output or both.';
COMMENT ON COLUMN dea_study.bounds IS 'Bounds on ratios of weights: observed, JSON, or NULL.';
COMMENT ON COLUMN dea_study.super_efficiency IS 'Whether each unit is left out of its frontier.';
COMMENT ON COLUMN dea_study.group_by IS 'The column with a frontier per value, or NULL.';
COMMENT ON COLUMN dea_study.pair_by IS 'The column that paired units share, or NULL.';
COMMENT ON COLUMN dea_study.compare IS 'The column that tells the two units of a pair apart.';
COMMENT ON COLUMN dea_study.base IS 'The value of that column that gaps are measured from.';
COMMENT ON COLUMN dea_study.other IS 'The value of that column that is compared with the base.';
COMMENT ON COLUMN dea_study.clusters IS 'Number of clusters, or NULL.';
COMMENT ON COLUMN dea_study.source_exists IS
'False when the relation or the reference was dropped or renamed.';
COMMENT ON COLUMN dea_study.status_view IS
'The view whose column stale says whether the relation has changed since. It needs the relation.';
COMMENT ON COLUMN dea_study.model IS 'radial, slack-based or directional.';
COMMENT ON COLUMN dea_study.bad_outputs IS 'The columns of outputs to be reduced, or NULL.';
COMMENT ON COLUMN dea_study.disposal IS 'Of bad outputs in a directional model: weak or free.';
COMMENT ON COLUMN dea_study.reference IS 'The table or view that the units are scored against.';
COMMENT ON COLUMN dea_study.period_by IS 'The column of periods, for the Malmquist index, or NULL.';
COMMENT ON COLUMN dea_study.draws IS 'Number of bootstrap draws, or NULL.';
COMMENT ON COLUMN dea_study.seed IS 'Of those draws.';
COMMENT ON COLUMN dea_study.level IS 'Of the bootstrap''s confidence limits.';
COMMENT ON COLUMN dea_study.cross_efficiency IS 'Whether cross-efficiency is kept.';
