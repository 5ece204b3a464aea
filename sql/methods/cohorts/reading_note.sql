-- What a run had to take in place of data that it lacks, or NULL.
CREATE MACRO internal.reading_note(of_run, uses_general_rate) AS
CASE
    WHEN of_run.depth = 0 THEN NULL
    WHEN NOT of_run.has_deaths THEN 'No births or deaths: joiners less leavers count as migration.'
    WHEN NOT of_run.has_births THEN 'No births: joiners less leavers count as migration.'
    WHEN NOT of_run.by_sex AND uses_general_rate
        THEN 'No sexes or mother''s age: births per person aged 15-49 are held.'
    WHEN NOT of_run.by_sex THEN 'No sexes: births per person of the mother''s age are held.'
    WHEN uses_general_rate THEN 'No mother''s age: births per woman aged 15-49 are held.'
END;
