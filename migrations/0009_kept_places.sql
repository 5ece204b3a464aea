-- A kept place may also be a forecast, whose years are those fitted, or cohorts, whose years are
-- those of birth. Cohorts and projections may read a `forecast` beside their source.
ALTER TABLE internal.kept_place ADD COLUMN method VARCHAR DEFAULT 'projection';
ALTER TABLE internal.kept_place ADD COLUMN forecast VARCHAR;
