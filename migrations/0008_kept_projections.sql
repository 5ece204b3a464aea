-- Where each kept projection came from. As in internal.kept_stratum, a row holds only while the
-- place's rows still match `own_digest`.
CREATE TABLE internal.kept_place (
    place VARCHAR PRIMARY KEY,
    dataset VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    subgroup VARCHAR,
    source VARCHAR NOT NULL CHECK (source <> place),
    from_year INTEGER NOT NULL,
    to_year INTEGER NOT NULL,
    options VARCHAR NOT NULL, -- JSON
    first_read INTEGER NOT NULL, -- the 1 Januaries between which the source was read
    last_read INTEGER NOT NULL,
    own_digest VARCHAR NOT NULL,
    source_digest VARCHAR NOT NULL,
    kept_at TIMESTAMP NOT NULL -- UTC
);
