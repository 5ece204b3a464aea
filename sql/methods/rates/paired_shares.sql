-- The counts of pairs, one row per age group: each side's death rate, share of the exposure, and
-- totals. They need no life table. In m1 and m2, a group that is empty on one side takes the
-- other's rate, so that all of its effect is one of composition.
CREATE MACRO internal.paired_shares(side_relation) AS TABLE
WITH rated AS (SELECT * FROM internal.with_rate_counts(side_relation)),

-- Deaths without exposure at the highest ages join the open group.
count_sides AS (
    SELECT
        * REPLACE ({
            'bounds': request.bounds,
            'from_age': request.from_age,
            'to_age': coalesce(request.to_age, rate_end),
            'raises': request.raises
        } AS request),
        rate_ages[1:coalesce(list_min(list_transform(deaths, lambda died, i: if(
            died > 0 AND exposure[i] = 0 AND count_ages[i] >= 100,
            least(i, internal.last_filled(exposure)),
            NULL
        ))), -1)] AS count_bounds
    FROM internal.ended_where('rated', seeming_end = request.to_age)
),

pairs AS (
    SELECT
        *,
        grid[1:-1 - has_end::INTEGER] AS starts
    FROM internal.met('count_sides', count_bounds1, count_bounds2, '', coalesce(
        internal.no_counts(stratum1, count_ages1),
        internal.no_counts(stratum2, count_ages2),
        if(count_ages1[1] = count_ages2[1] OR request1.from_age IS NOT NULL, NULL, format(
            '{} starts at age {} and {} at {}, so their crude rates cannot be compared. Give '
            || 'from_age, and to_age if they also end apart.',
            stratum1, count_ages1[1], stratum2, count_ages2[1]
        )),
        if(
            request1.to_age IS DISTINCT FROM request2.to_age OR request1.to_age IS NULL
            AND (seeming_end1 IN count_ages2 OR seeming_end2 IN count_ages1),
            format(
                'One of {} and {} ends at age {:g}, so their crude rates cannot be compared. Give '
                || 'to_age or, if its last group is open, write that with a +.',
                stratum1, stratum2,
                least(request1.to_age, request2.to_age, seeming_end1, seeming_end2)
            ),
            NULL
        ),
        CASE
            WHEN request1.to_age IS NOT NULL THEN NULL
            WHEN is_not_open1 AND count_ages2[-1] > count_ages1[-1]
                THEN internal.end_unknown(stratum1, count_ages1[-1])
            WHEN is_not_open2 AND count_ages1[-1] > count_ages2[-1]
                THEN internal.end_unknown(stratum2, count_ages2[-1])
        END
    ))
),

regrouped AS (
    SELECT
        * REPLACE (
            internal.summed_to_grid(deaths1, rate_ages1, grid)[1:len(starts)] AS deaths1,
            internal.summed_to_grid(exposure1, rate_ages1, grid)[1:len(starts)] AS exposure1,
            internal.summed_to_grid(deaths2, rate_ages2, grid)[1:len(starts)] AS deaths2,
            internal.summed_to_grid(exposure2, rate_ages2, grid)[1:len(starts)] AS exposure2
        )
    FROM pairs
),

with_totals AS (
    SELECT
        *,
        list_sum(deaths1) AS all_deaths1,
        list_sum(deaths2) AS all_deaths2,
        list_sum(exposure1) AS all_exposure1,
        list_sum(exposure2) AS all_exposure2
    FROM regrouped
    WHERE internal.is_admitted(coalesce(
        internal.counts_refusal(stratum1, starts, deaths1, exposure1),
        internal.counts_refusal(stratum2, starts, deaths2, exposure2)
    ), request1.raises)
),

cells AS (
    SELECT
        COLUMNS(internal.pair_columns(more := 'all_.*')),
        unnest(starts) AS age,
        unnest(grid[2:]) - age AS n,
        unnest(deaths1) / nullif(unnest(exposure1), 0) AS mx_base,
        unnest(deaths2) / nullif(unnest(exposure2), 0) AS mx_other,
        unnest(exposure1) / all_exposure1 AS share_base,
        unnest(exposure2) / all_exposure2 AS share_other
    FROM with_totals
)

SELECT
    *,
    coalesce(mx_base, mx_other, 0) AS m1,
    coalesce(mx_other, mx_base, 0) AS m2
FROM cells;
