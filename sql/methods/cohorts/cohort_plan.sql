-- The one row of a request that can be answered: the `pieces` to read, and the `run` with its
-- `depth` (the last tier that is complete), its open age and what is `lacking` beyond that depth.
-- A request that lacks a tier that it needs has a `refusal`.
CREATE MACRO internal.cohort_plan(request_relation) AS TABLE
WITH by_measure AS (
    SELECT
        any_value(run) AS run,
        needed_measure,
        source_sex,
        flatten(list(pieces)) AS pieces,
        min(tier) FILTER (WHERE len(absent_years) + len(faults) > 0) AS broken_tier,
        list_sort(list_distinct(flatten(list(absent_years)))) AS absent_years,
        list_distinct(flatten(list(faults))) AS faults
    FROM internal.cohort_sources(request_relation)
    WHERE role <> 'all_births' OR len(absent_years) + len(faults) = 0
    GROUP BY needed_measure, source_sex
),

whole AS (
    SELECT
        any_value(run) AS run,
        flatten(list(pieces)) AS pieces,
        min(broken_tier) AS broken_tier,
        bool_or(needed_measure = 'births' AND source_sex <> 'total' AND len(absent_years) > 0)
        AND bool_or(needed_measure = 'births' AND source_sex = 'total') AS births_lack_sex,
        list_sort(coalesce(
            list(format(
                '{} ({}) for {}', needed_measure, source_sex, internal.number_runs(absent_years)
            )) FILTER (WHERE len(absent_years) > 0),
            []
        )) || list_sort(flatten(list(faults))) AS wants
    FROM by_measure
),

measured AS (
    SELECT
        *,
        -- With births, the split by factor starts from the held rates: one tier alone is no use.
        CASE
            WHEN broken_tier IS NULL THEN run.last_tier
            WHEN broken_tier = 2 AND run.has_births THEN 0
            ELSE broken_tier - 1
        END AS depth,
        list_filter(pieces, lambda piece: piece.tier <= depth) AS used_pieces,
        'Load ' || nullif(array_to_string(wants[1:12], '; '), '')
        || if(len(wants) > 12, format('; and {} more.', len(wants) - 12), '.')
        || if(births_lack_sex, ' Or give sex_ratio := 1.05 to split births of both sexes.', '')
            AS lacking
    FROM whole
),

closed AS (
    SELECT
        *,
        -- Above 100 the cohorts are too small for rates.
        coalesce(
            run.asked_open_age,
            least(100, list_min(list_transform(used_pieces, lambda piece: piece.top_age)))
        )::INTEGER AS open_age
    FROM measured
)

SELECT
    struct_insert(
        run,
        depth := depth,
        open_age := open_age,
        lacking := lacking,
        open_group_is_rough := run.asked_mean_age IS NULL
        AND TRUE IN list_transform(used_pieces, lambda piece: piece.is_rough)
    ) AS run,
    used_pieces AS pieces,
    CASE
        WHEN run.place IS NULL OR run.place NOT IN (SELECT place FROM internal.series)
            THEN concat(
                'There is no place ''', run.place, '''. A place reads [dataset:]area[/subgroup]; ',
                '`pydemo list` and the view stratum show what is loaded.'
            )
        WHEN depth < run.needed_tier
            THEN concat(
                format('{} lacks data for {}-{}. ', run.place, run.from_year, run.to_year),
                lacking,
                if(
                    depth >= 0 AND run.last_tier = 2,
                    ' The effect of each age needs none of it: call ageing with factors := false.',
                    ''
                )
            )
        WHEN open_age < if(run.has_births, 50, run.first_age // 5 * 5 + 10)
            THEN format(
                'open_age is {}, which leaves {} too few age groups. Give {} or more.',
                open_age, run.place, if(run.has_births, 50, run.first_age // 5 * 5 + 10)
            )
        WHEN run.asked_mean_age NOT BETWEEN open_age AND 130
            THEN internal.bad_open_mean_age(run.asked_mean_age, run.place, open_age)
    END AS refusal
FROM closed;
