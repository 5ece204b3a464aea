-- From rows like those of internal.input_row to one row per stratum, measure and cause, with its
-- `ages` and `amounts` as lists. The grid has no gaps: a missing value is a NULL amount, and the
-- last group is open. Rows that contradict each other leave no amount at all, and a `fault`.
CREATE MACRO internal.series_of(row_relation) AS TABLE
-- One number sorts a row by its age, its width and its cohort: 0 for the whole square, 1 for the
-- lower Lexis triangle, 2 for the upper one and more for any other.
WITH gathered AS (
    SELECT
        * EXCLUDE (age, age_to, cohort, amount, row_id),
        list(
            age * 1000000 + 1000 * coalesce(if(age_to > 200, 999, age_to + 1 - age), 0)
            + if(cohort > year - age, 999, least(coalesce(year - age - cohort + 1, 0), 998))
        ) AS any_codes,
        list(amount) AS any_amounts,
        count(cohort) > 0 AS has_cohorts,
        count(age_to) = 0 AS is_bare,
        coalesce(max(age_to) > 200, FALSE) AND count(*) > 1 AS says_open,
        -- Single ages up to an open group are as good as bare, and quicker to check that way.
        is_bare OR (
            max(age_to - age) = 0 AND max(age_to) < max(age) AND count(*) = max(age) - min(age) + 1
        ) AS needs_no_widths
    FROM query_table(row_relation)
    GROUP BY ALL
),

ordered AS (
    SELECT
        * EXCLUDE (any_codes, any_amounts),
        list_sort(any_codes) AS codes,
        if(codes = any_codes, any_amounts, list_select(any_amounts, list_grade_up(any_codes)))
            AS cells,
        list_transform(codes, lambda code: code // 1000000) AS row_ages,
        -- Where each square's rows start. Two rows of one cohort, or of none, are two squares.
        if(has_cohorts, list_filter(range(1, len(codes) + 1), lambda i: NOT coalesce(
            row_ages[i - 1] = row_ages[i] AND codes[i - 1] < codes[i]
            AND codes[i - 1] % 1000 > 0 AND codes[i - 1] // 1000 = codes[i] // 1000, FALSE
        )), NULL) AS starts
    FROM gathered
),

-- A square needs both triangles, but for the last group, whose cohorts are simply added up.
squares AS (
    SELECT
        * EXCLUDE (codes, cells, row_ages, starts, has_cohorts, needs_no_widths),
        if(has_cohorts, list_select(row_ages, starts), row_ages) AS ages,
        if(needs_no_widths AND (is_bare OR NOT has_cohorts), NULL, list_transform(
            if(has_cohorts, list_select(codes, starts), codes), lambda code: code // 1000 % 1000
        )) AS widths,
        if(has_cohorts, list_transform(starts, lambda i, k: CASE
            WHEN codes[i] % 1000 = 0 THEN cells[i]
            WHEN k = len(starts) THEN internal.strict_sum(cells[i:])
            WHEN starts[k + 1] = i + 2 AND codes[i + 1] % 1000 = 2 THEN cells[i] + cells[i + 1]
        END), cells) AS given,
        list_transform(starts, lambda i: if(codes[i] % 1000 = 1, cells[i], NULL)) AS lowers,
        if(has_cohorts, list_filter(
            codes, lambda code: code % 1000 > 2 AND code // 1000000 < row_ages[-1]
        )[1] // 1000000, NULL) AS stray_cohort_at,
        flatten(list(row_ages) FILTER (WHERE cause <> '') OVER (
            PARTITION BY area, dataset, subgroup, year, year_to, sex, measure
        )) AS ages_of_causes
    FROM ordered
),

-- Causes share their age groups, so that the last row of a rare one is not taken as open.
shapes AS (
    SELECT
        * EXCLUDE (is_bare, ages_of_causes, ages),
        ages AS given_ages,
        CASE
            WHEN NOT is_bare OR cause = '' THEN ages
            WHEN list_unique(ages) < len(ages) THEN ages
            ELSE list_sort(list_distinct(ages_of_causes))
        END AS ages
    FROM squares
),

judged AS (
    SELECT
        *,
        CASE
            WHEN stray_cohort_at IS NOT NULL THEN (stray_cohort_at, 'stray_cohort')
            WHEN ages[list_position(ages, overlap_at) + 1] = overlap_at
                THEN (overlap_at, 'duplicate_age')
            WHEN overlap_at IS NOT NULL THEN (overlap_at, 'overlapping_ages')
        END::STRUCT(age INTEGER, kind VARCHAR) AS fault
    FROM internal.with_completed_grid('shapes')
)

SELECT
    internal.stratum_label(internal.place_label(dataset, area, subgroup), year, year_to, sex)
        AS stratum,
    internal.place_label(dataset, area, subgroup) AS place,
    * EXCLUDE (
        ages, widths, given_ages, given, lowers, stray_cohort_at, grid, overlap_at
    ),
    if(fault IS NULL, grid, list_sort(list_distinct(grid))) AS ages,
    if(
        fault IS NULL,
        internal.on_grid(given, given_ages, grid),
        list_resize([]::DOUBLE[], list_unique(grid))
    ) AS amounts,
    if(
        fault IS NULL AND cause = '' AND list_count(lowers) > 0,
        internal.on_grid(lowers, given_ages, grid),
        NULL
    ) AS lower_triangles
FROM judged;

-- The sentence for rows that contradict each other, after the stratum's label.
CREATE MACRO internal.contradiction(in_measure, of_cause, found) AS
concat(format(CASE
    WHEN in_measure = 'births' AND found.age = 0
        THEN 'has {} without a mother''s age beside others. Give all an age, or keep one total'
    WHEN found.kind = 'duplicate_age' THEN 'has more than one row of {} for age {}. Keep one'
    WHEN found.kind = 'overlapping_ages'
        THEN 'has a group of {} from age {} that overlaps the next. Correct age_to'
    ELSE 'has {} at age {} of a cohort that was not of that age. Correct the cohort'
END, concat(in_measure, ' from ' || nullif(of_cause, '')), found.age),
' in input.', replace(in_measure, '_jan1', ''), '.');

CREATE VIEW internal.series AS
WITH input_rows AS (SELECT * FROM internal.input_row)

SELECT * FROM internal.series_of('input_rows');

-- The same for the areas that the column `label` of a relation may name.
CREATE MACRO internal.series_near(label_relation) AS TABLE
WITH near_rows AS (
    SELECT * FROM internal.input_row
    WHERE area IN (SELECT unnest(internal.areas_in([label])) FROM query_table(label_relation))
)

SELECT * FROM internal.series_of('near_rows');
