-- The status of each study that can be read from here. In a file with studies, pydemo rewrites
-- this view with a branch for each: see sql/statements/database/study_reading.sql.
CREATE VIEW internal.study_reading AS
SELECT
    NULL::VARCHAR AS study,
    NULL::BOOLEAN AS stale
WHERE FALSE;

-- Rows for data_problem. A reading rests on a trial in the caller's database, so it counts only
-- where that is this file.
CREATE VIEW internal.study_problem AS
WITH findings AS (
    SELECT
        studies.*,
        database_name = current_database() AS is_in_use,
        NOT source_exists OR (is_in_use AND stale) AS is_stale
    FROM internal.kept_study AS studies
    CROSS JOIN internal.this_database
    LEFT JOIN internal.study_reading USING (study)
    WHERE is_stale OR stale IS NULL OR NOT is_in_use
)

SELECT
    NULL::VARCHAR AS stratum,
    NULL::INTEGER AS age,
    if(is_stale, 'warning', 'note') AS severity,
    if(is_stale, 'stale_study', 'unchecked_study') AS kind,
    format('Study ''{}'' was made from {}, which {}', study, concat(
        relation, ' or ' || reference
    ), CASE
        WHEN NOT source_exists THEN 'was dropped or renamed. Restore it, or use pydemo.drop_dea.'
        WHEN is_stale THEN 'has changed since. `pydemo refresh` makes it again.'
        ELSE format(
            'cannot be checked from here. {}he view {} says whether it has changed.',
            if(is_in_use, 'T', 'USE this file; or t'), status_view
        )
    END) AS message
FROM findings;
