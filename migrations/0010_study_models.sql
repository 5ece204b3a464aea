-- Studies of other models, against a reference, over time, and with limits or cross-efficiency.
-- The table is made anew, since DuckDB cannot add a list to one with a primary key and rows.
CREATE TEMP TABLE pydemo_studies AS SELECT * FROM internal.study;
DROP TABLE internal.study;
CREATE TABLE internal.study (
    study_id INTEGER PRIMARY KEY,
    study VARCHAR NOT NULL CHECK (study <> ''),
    source_schema VARCHAR NOT NULL,
    source_name VARCHAR NOT NULL,
    unit_column VARCHAR NOT NULL,
    inputs VARCHAR[] NOT NULL,
    outputs VARCHAR[] NOT NULL,
    rts VARCHAR NOT NULL,
    orientation VARCHAR NOT NULL,
    bounds VARCHAR, -- observed, or JSON
    super_efficiency BOOLEAN NOT NULL,
    group_by VARCHAR, -- with period_by, that column
    pair_by VARCHAR,
    compare VARCHAR,
    base VARCHAR,
    other VARCHAR,
    clusters INTEGER,
    kept_at TIMESTAMP NOT NULL, -- UTC
    model VARCHAR NOT NULL DEFAULT 'radial',
    bad_outputs VARCHAR[] NOT NULL DEFAULT [],
    disposal VARCHAR,
    reference_schema VARCHAR,
    reference_name VARCHAR,
    period_by VARCHAR,
    draws INTEGER,
    seed BIGINT,
    level DOUBLE,
    cross_efficiency BOOLEAN NOT NULL DEFAULT FALSE
);
INSERT INTO internal.study BY NAME SELECT * FROM pydemo_studies;
DROP TABLE pydemo_studies;

ALTER TABLE internal.study_source ADD COLUMN is_reference BOOLEAN DEFAULT FALSE;

-- A CHECK cannot be altered. A directional distance may be negative, and a variable a bad output.
CREATE TEMP TABLE pydemo_scores AS SELECT * FROM internal.study_score;
DROP TABLE internal.study_score;
CREATE TABLE internal.study_score (
    study_id INTEGER NOT NULL,
    frontier VARCHAR,
    unit VARCHAR NOT NULL,
    efficiency DOUBLE CHECK (isfinite(efficiency)),
    efficient BOOLEAN NOT NULL,
    intercept DOUBLE,
    reason VARCHAR,
    scale_efficiency DOUBLE,
    returns VARCHAR,
    CHECK ((efficiency IS NULL) <> (reason IS NULL))
);
INSERT INTO internal.study_score BY NAME SELECT * FROM pydemo_scores;
DROP TABLE pydemo_scores;

CREATE TEMP TABLE pydemo_variables AS SELECT * FROM internal.study_variable;
DROP TABLE internal.study_variable;
CREATE TABLE internal.study_variable (
    study_id INTEGER NOT NULL,
    frontier VARCHAR,
    unit VARCHAR NOT NULL,
    variable VARCHAR NOT NULL,
    role VARCHAR NOT NULL CHECK (role IN ('input', 'output', 'bad output')),
    position INTEGER NOT NULL,
    value DOUBLE NOT NULL,
    weight DOUBLE,
    share DOUBLE,
    slack DOUBLE,
    target DOUBLE
);
INSERT INTO internal.study_variable SELECT * FROM pydemo_variables;
DROP TABLE pydemo_variables;

CREATE TABLE internal.study_change (
    study_id INTEGER NOT NULL,
    unit VARCHAR NOT NULL,
    period VARCHAR NOT NULL,
    period_before VARCHAR NOT NULL,
    malmquist DOUBLE,
    efficiency_change DOUBLE,
    technical_change DOUBLE,
    pure_change DOUBLE,
    scale_change DOUBLE,
    reason VARCHAR
);

CREATE TABLE internal.study_interval (
    study_id INTEGER NOT NULL,
    frontier VARCHAR,
    unit VARCHAR NOT NULL,
    efficiency DOUBLE NOT NULL,
    corrected DOUBLE NOT NULL,
    bias DOUBLE NOT NULL,
    se DOUBLE NOT NULL,
    lower DOUBLE NOT NULL,
    upper DOUBLE NOT NULL
);

CREATE TABLE internal.study_cross (
    study_id INTEGER NOT NULL,
    frontier VARCHAR,
    unit VARCHAR NOT NULL,
    efficiency DOUBLE NOT NULL,
    aggressive DOUBLE NOT NULL,
    benevolent DOUBLE NOT NULL
);
