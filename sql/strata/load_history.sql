CREATE VIEW load_history AS
SELECT * FROM internal.load_history;

COMMENT ON VIEW load_history IS
'Where the data came from: one row per load that changed something, source and dataset.
Example: SELECT loaded_at, source, sha256, strata FROM load_history ORDER BY load_id';
COMMENT ON COLUMN load_history.load_id IS 'Number of the load; files loaded together share it.';
COMMENT ON COLUMN load_history.loaded_at IS 'Time of the load, in UTC.';
COMMENT ON COLUMN load_history.source IS
'Name of the file without its folder, archive/member for a zip, or the kind of frame.';
COMMENT ON COLUMN load_history.sha256 IS
'Checksum of the file as it was given, which for a member is the archive; NULL for a frame.';
COMMENT ON COLUMN load_history.format IS 'The reader that took it, such as hmd or table.';
COMMENT ON COLUMN load_history.encoding IS 'Encoding of a text file.';
COMMENT ON COLUMN load_history.strata IS 'Number of strata that the source had in this dataset.';
COMMENT ON COLUMN load_history.options IS 'The options of the load, as JSON text.';
COMMENT ON COLUMN load_history.notes IS 'What was checked, spread or set aside, a line each.';
COMMENT ON COLUMN load_history.release IS 'Version of pydemo that loaded it.';
