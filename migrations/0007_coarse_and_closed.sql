-- Further columns of internal.worked_out. An upgrade fills the cache afresh.
ALTER TABLE internal.cache ADD COLUMN says_open BOOLEAN;
ALTER TABLE internal.cache ADD COLUMN grid_errors STRUCT(years DOUBLE, age INTEGER, n INTEGER)[];
ALTER TABLE internal.cache ADD COLUMN part_table STRUCT(
    ages INTEGER[], mx DOUBLE[], qx DOUBLE[], ax DOUBLE[], lx DOUBLE[], Tx DOUBLE[]
);

ALTER TABLE internal.kept_stratum ADD COLUMN last_age INTEGER;
