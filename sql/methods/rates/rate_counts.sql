-- Why a stratum's deaths and exposure on some age groups give no death rates; NULL if they do.
CREATE MACRO internal.counts_refusal(label, grid_list, death_list, exposure_list) AS
label || CASE
    WHEN list_count(death_list || exposure_list) < 2 * len(grid_list)
        THEN ' has a missing value among its deaths or exposure. data_problem says where.'
    WHEN list_max(exposure_list) = 0 THEN ' has no exposure at any of these ages. Correct it.'
    ELSE
        ' has deaths but no exposure at age ' || list_filter(
            list_zip(grid_list, death_list, exposure_list), lambda cell: cell[2] > 0 AND cell[3] = 0
        )[1][1] || '. Correct the exposure, or choose wider age_groups.'
END;

CREATE MACRO internal.no_counts(label, count_grid) AS
if(
    count_grid IS NULL,
    label || ' has no deaths with exposure, which this method needs. Load both for it.',
    NULL
);

-- Adds what standardisation takes a stratum's death rates from: its counts or, without them, the
-- deaths and person-years of its life table. `rate_bounds` stops at the last age that has exposure.
CREATE MACRO internal.with_rate_counts(strata_relation) AS TABLE
SELECT
    *,
    coalesce(count_ages, ages) AS rate_ages,
    coalesce(deaths, list_transform(lx, lambda l, i: l * qx[i])) AS rate_deaths,
    coalesce(exposure, list_transform(lx, lambda l, i: (
        internal.person_years(l, qx[i], ax[i], ages[i + 1] - ages[i])
    ))) AS rate_years,
    rate_ages[1:coalesce(internal.last_filled(exposure), -1)] AS rate_bounds,
    if(rate_ages IS NULL, stratum || ' has no death rates. data_problem says what it lacks.', NULL)
        AS rate_refusal
FROM query_table(strata_relation);
