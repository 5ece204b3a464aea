-- The data become rows in the schema input, which any client can write. All that was worked out
-- from them gives way to one cache.

-- No CHECK may call a function, not even a minus: after a crash, DuckDB could not replay the
-- table's comments from its log, and the file would not open.
CREATE SCHEMA IF NOT EXISTS input;

CREATE TABLE input.deaths (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    deaths DOUBLE CHECK (deaths BETWEEN 0 AND 1e100),
    cause VARCHAR,
    cohort INTEGER,
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (cohort IS NULL OR (cohort <= year AND coalesce(year_to, year) = year)),
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.population (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    population DOUBLE CHECK (population BETWEEN 0 AND 1e100),
    kind VARCHAR NOT NULL DEFAULT 'mid' CHECK (kind IN ('mid', 'jan1')),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (kind = 'mid' OR coalesce(year_to, year) = year),
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.exposure (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    exposure DOUBLE CHECK (exposure BETWEEN 0 AND 1e100),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.births (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER CHECK (age BETWEEN 0 AND 200),
    births DOUBLE CHECK (births BETWEEN 0 AND 1e100),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (age IS NOT NULL OR age_to IS NULL),
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.mx (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    mx DOUBLE CHECK (mx BETWEEN 0 AND 1e100),
    cause VARCHAR,
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.qx (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    qx DOUBLE CHECK (qx BETWEEN 0 AND 1),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.lx (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    lx DOUBLE CHECK (lx BETWEEN 0 AND 1e100),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.ax (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    ax DOUBLE CHECK (ax BETWEEN 0 AND 1e100),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.prevalence (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    prevalence DOUBLE CHECK (prevalence BETWEEN 0 AND 1),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

CREATE TABLE input.sample_size (
    area VARCHAR NOT NULL CHECK (area <> ''),
    year INTEGER NOT NULL CHECK (year BETWEEN 0 AND 9999),
    sex VARCHAR NOT NULL CHECK (sex IN ('male', 'female', 'total')),
    age INTEGER NOT NULL CHECK (age BETWEEN 0 AND 200),
    sample_size DOUBLE CHECK (sample_size BETWEEN 0 AND 1e100),
    dataset VARCHAR,
    subgroup VARCHAR,
    year_to INTEGER,
    age_to INTEGER,
    CHECK (year_to BETWEEN year AND 9999),
    CHECK (age_to BETWEEN age AND 999)
);

-- A closed group states its last age, so that a lost row cannot pass for a wider group.
CREATE TEMP TABLE pydemo_cells AS
WITH cells AS (
    SELECT
        strata.*,
        series.measure,
        nullif(series.cause, '') AS cause,
        len(series.ages) AS group_count,
        unnest(series.ages) AS age,
        unnest(series.ages[2:]) - 1 AS age_to,
        unnest(series.amounts) AS amount,
        unnest(list_transform(
            series.ages, lambda bound: lowers.amounts[list_position(lowers.ages, bound)]
        )) AS lower_triangle
    FROM internal.stratum AS strata
    INNER JOIN internal.series AS series USING (stratum_id)
    LEFT JOIN internal.series AS lowers
        ON
            if(series.measure = 'deaths' AND series.cause = '', series.stratum_id, NULL)
            = lowers.stratum_id
            AND lowers.measure = 'deaths_lower_triangle'
),

with_upper AS (
    SELECT
        *,
        amount - lower_triangle AS rest,
        if(round(rest, 8) + lower_triangle = amount, round(rest, 8), rest) AS upper_triangle,
        lower_triangle IS NOT NULL AND coalesce(rest >= 0, TRUE) AS is_split
    FROM cells
)

SELECT
    measure,
    area,
    year,
    sex,
    age,
    unnest(if(is_split, [lower_triangle, upper_triangle], [amount])) AS part,
    cause,
    unnest(if(is_split, [year - age, year - age - 1], [NULL])) AS cohort,
    dataset,
    subgroup,
    nullif(year_to, year) AS last_year,
    if(cause IS NOT NULL AND group_count = 1, 999, age_to) AS last_age
FROM with_upper
ORDER BY area, place, year, year_to, sex, measure, cause, age;

INSERT INTO input.deaths
SELECT * EXCLUDE (measure) FROM pydemo_cells
WHERE measure = 'deaths';

INSERT INTO input.population BY NAME
SELECT
    * EXCLUDE (measure, cause, cohort)
    RENAME (part AS population, last_year AS year_to, last_age AS age_to),
    if(measure = 'population', 'mid', 'jan1') AS kind
FROM pydemo_cells
WHERE measure IN ('population', 'population_jan1');

INSERT INTO input.exposure
SELECT * EXCLUDE (measure, cause, cohort) FROM pydemo_cells
WHERE measure = 'exposure';

INSERT INTO input.births
SELECT * EXCLUDE (measure, cause, cohort) FROM pydemo_cells
WHERE measure = 'births';

INSERT INTO input.mx
SELECT * EXCLUDE (measure, cohort) FROM pydemo_cells
WHERE measure = 'mx';

INSERT INTO input.qx
SELECT * EXCLUDE (measure, cause, cohort) FROM pydemo_cells
WHERE measure = 'qx';

INSERT INTO input.lx
SELECT * EXCLUDE (measure, cause, cohort) FROM pydemo_cells
WHERE measure = 'lx';

INSERT INTO input.ax
SELECT * EXCLUDE (measure, cause, cohort) FROM pydemo_cells
WHERE measure = 'ax';

INSERT INTO input.prevalence
SELECT * EXCLUDE (measure, cause, cohort) FROM pydemo_cells
WHERE measure = 'prevalence';

INSERT INTO input.sample_size
SELECT * EXCLUDE (measure, cause, cohort) FROM pydemo_cells
WHERE measure = 'sample_size';

DROP TABLE temp.pydemo_cells;
DROP TABLE internal.series;
DROP TABLE internal.stratum;
DROP TABLE internal.status;
DROP TABLE internal.counts;
DROP TABLE internal.schedule;
DROP TABLE internal.problem;
DROP TABLE internal.pair;

-- Rows of internal.worked_out. They hold only while `digest` is that of their area's input rows.
-- Packing the numbers would cost more time than it saves room.
CREATE TABLE internal.cache ( -- noqa: PRS
    stratum VARCHAR NOT NULL,
    place VARCHAR NOT NULL,
    dataset VARCHAR,
    area VARCHAR NOT NULL,
    subgroup VARCHAR,
    year INTEGER NOT NULL,
    year_to INTEGER NOT NULL,
    sex VARCHAR NOT NULL,
    digest HUGEINT NOT NULL,
    contents STRUCT(
        measure VARCHAR,
        cause VARCHAR,
        first_age INTEGER,
        open_age INTEGER,
        total DOUBLE,
        holes INTEGER[],
        fault STRUCT(age INTEGER, kind VARCHAR),
        has_triangles BOOLEAN,
        heaping STRUCT(whipple DOUBLE, adults DOUBLE)
    )[],
    count_ages INTEGER[],
    deaths DOUBLE[] USING COMPRESSION UNCOMPRESSED,
    exposure DOUBLE[] USING COMPRESSION UNCOMPRESSED,
    finer_exposure STRUCT(ages INTEGER[], amounts DOUBLE[])[],
    breakdowns STRUCT(measure VARCHAR, cause VARCHAR, ages INTEGER[], amounts DOUBLE[])[],
    repairs STRUCT(
        basis VARCHAR,
        has_counts BOOLEAN,
        count_grids_differ BOOLEAN,
        ax_grid_differs BOOLEAN,
        source_open_age INTEGER,
        open_published DOUBLE
    ),
    given_ax DOUBLE[],
    basis VARCHAR,
    ages INTEGER[],
    mx DOUBLE[] USING COMPRESSION UNCOMPRESSED,
    qx DOUBLE[] USING COMPRESSION UNCOMPRESSED,
    ax DOUBLE[] USING COMPRESSION UNCOMPRESSED,
    lx DOUBLE[] USING COMPRESSION UNCOMPRESSED,
    Tx DOUBLE[] USING COMPRESSION UNCOMPRESSED,
    obstacles STRUCT(age INTEGER, kind VARCHAR, message VARCHAR)[],
    PRIMARY KEY (area, stratum)
);
