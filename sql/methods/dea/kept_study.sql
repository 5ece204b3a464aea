-- One row per kept study. The stale flag is in a view of the study's own, because a view that
-- names a table fails once that table is dropped, and this one must always answer.
CREATE VIEW internal.kept_study AS
SELECT
    study_id,
    study,
    if(source_schema = 'main', source_name, source_schema || '.' || source_name) AS relation,
    * EXCLUDE (study_id, study, source_schema, source_name) REPLACE (
        array_to_string(inputs, ', ') AS inputs, array_to_string(outputs, ', ') AS outputs
    ),
    (
        SELECT count(*) > 0
        FROM information_schema.tables
        WHERE
            lower(table_schema) = lower(source_schema) AND lower(table_name) = lower(source_name)
            AND table_catalog IN (SELECT database_name FROM internal.this_database)
    ) AS source_exists,
    'dea_status."' || replace(study, '"', '""') || '"' AS status_view
FROM internal.study;

CREATE VIEW dea_study AS SELECT * EXCLUDE (study_id) FROM internal.kept_study;

COMMENT ON VIEW dea_study IS
'The DEA studies kept by pydemo.keep_dea, and how each was set up.
Example: FROM dea_study';
COMMENT ON COLUMN dea_study.relation IS 'The table or view that holds the units.';
COMMENT ON COLUMN dea_study.unit_column IS 'The column that names the units.';
COMMENT ON COLUMN dea_study.inputs IS 'The input columns, in order.';
COMMENT ON COLUMN dea_study.outputs IS 'The output columns, in order.';
COMMENT ON COLUMN dea_study.rts IS 'Returns to scale: crs, vrs, irs, drs or fdh.';
COMMENT ON COLUMN dea_study.orientation IS 'What the score multiplies: input or output.';
COMMENT ON COLUMN dea_study.bounds IS 'Bounds on ratios of weights: observed, JSON, or NULL.';
COMMENT ON COLUMN dea_study.super_efficiency IS 'Whether each unit is left out of its frontier.';
COMMENT ON COLUMN dea_study.group_by IS 'The column with a frontier per value, or NULL.';
COMMENT ON COLUMN dea_study.pair_by IS 'The column that paired units share, or NULL.';
COMMENT ON COLUMN dea_study.compare IS 'The column that tells the two units of a pair apart.';
COMMENT ON COLUMN dea_study.base IS 'The value of that column that gaps are measured from.';
COMMENT ON COLUMN dea_study.other IS 'The value of that column that is compared with the base.';
COMMENT ON COLUMN dea_study.clusters IS 'Number of clusters, or NULL.';
COMMENT ON COLUMN dea_study.source_exists IS 'False when the relation was dropped or renamed.';
COMMENT ON COLUMN dea_study.status_view IS
'The view whose column stale says whether the relation has changed since. It needs the relation.';
