-- One cause's life-table deaths, summed to a grid. A cause that the stratum does not list has none
-- if its causes are complete, and is unknown otherwise.
CREATE MACRO internal.deaths_from(cause_name, name_list, death_lists, age_list, grid_list) AS
if(
    cause_name IN name_list,
    internal.summed_to_grid(death_lists[list_position(name_list, cause_name)], age_list, grid_list),
    repeat([if(list_max(death_lists[-1]) = 0, 0::DOUBLE, NULL)], len(grid_list))
);

-- The share of some deaths that other shares leave.
CREATE MACRO internal.rest_of(all_deaths, share_list) AS
if(all_deaths = 0 OR list_sum(share_list) > 1 - 1e-14, 0, 1 - coalesce(list_sum(share_list), 0));

-- Adds to sides the life-table deaths of all causes, and of each.
CREATE MACRO internal.cause_sides(side_relation) AS TABLE
SELECT
    *,
    list_transform(lx, lambda l, i: l * qx[i]) AS all_dx,
    list_transform(shares, lambda own: list_transform(
        all_dx, lambda d, i: if(qx[i] = 0, 0, d * own[cause_positions[i]])
    )) AS cause_dx
FROM internal.with_causes(side_relation);

-- internal.paired_rates of those, on their shared cause_ages. `causes` lists each cause with its
-- share of each side's deaths. A cause that is unknown on one side may hide in that side's
-- remainder, so it joins the remainder on both sides, and is among its `merged`.
CREATE MACRO internal.causes_met(cause_side_relation) AS TABLE
-- One flat list a side, cause after cause, so that a row can pick its values without a copy.
WITH cause_pairs AS (
    SELECT
        *,
        list_sort(list_distinct(listed_causes1 || listed_causes2)) AS names,
        flatten(list_transform(names, lambda name: (
            internal.deaths_from(name, cause_list1, cause_dx1, ages1, shared)
        ))) AS flat1,
        flatten(list_transform(names, lambda name: (
            internal.deaths_from(name, cause_list2, cause_dx2, ages2, shared)
        ))) AS flat2,
        internal.summed_to_grid(all_dx1, ages1, shared) AS whole1,
        internal.summed_to_grid(all_dx2, ages2, shared) AS whole2,
        list_max(cause_dx1[-1] || cause_dx2[-1]) > 0 AS has_remainder
    FROM internal.met(
        cause_side_relation, cause_ages1, cause_ages2, 'The causes'' grid of ',
        coalesce(
            refusal1, refusal2, cause_refusal1, cause_refusal2,
            base || ' and ' || other || ' have '
            || internal.cause_spelt_twice(listed_causes1 || listed_causes2),
            if(
                list_intersect(ages1, ages2) = []
                OR list_min(list_intersect(ages1, ages2))
                = list_min(list_intersect(cause_ages1, cause_ages2)),
                NULL,
                format(
                    'The life tables meet at age {}, where a group of causes does not start on '
                    || 'both sides. Load the causes on age groups that share this boundary.',
                    list_min(list_intersect(ages1, ages2))
                )
            )
        )
    )
),

cells AS (
    SELECT
        *,
        list_position(shared, age) AS k,
        list_transform(names, lambda name, c: {
            'cause': name,
            'share1': flat1[(c - 1) * len(shared) + k] / if(whole1[k] = 0, 1, whole1[k]),
            'share2': flat2[(c - 1) * len(shared) + k] / if(whole2[k] = 0, 1, whole2[k]),
            'merged': NULL::VARCHAR[]
        }) AS every_cause
    FROM internal.paired_rows('cause_pairs', shared)
),

sifted AS (
    SELECT
        *,
        list_filter(every_cause, lambda one: one.share1 + one.share2 IS NOT NULL) AS known
    FROM cells
),

with_remainder AS (
    SELECT
        *,
        known || if(has_remainder, [{
            'cause': internal.remainder(),
            'share1': internal.rest_of(whole1[k], list_transform(known, lambda one: one.share1)),
            'share2': internal.rest_of(whole2[k], list_transform(known, lambda one: one.share2)),
            'merged': list_transform(every_cause, lambda one: (
                if(one.share1 + one.share2 IS NULL, one.cause, NULL)
            ))
        }], []) AS causes
    FROM sifted
)

SELECT * FROM internal.paired_rates('with_remainder');

CREATE MACRO internal.paired_causes(side_relation) AS TABLE
WITH sides_by_cause AS (SELECT * FROM internal.cause_sides(side_relation))

SELECT * FROM internal.causes_met('sides_by_cause');

-- internal.paired_rates of sides whose causes are not asked for, on ages of the caller's choice.
CREATE MACRO internal.without_causes(side_relation, base_ages, other_ages) AS TABLE
WITH plain_pairs AS (
    SELECT COLUMNS(internal.table_columns() || '|^counted[12]$')
    FROM internal.met(side_relation, base_ages, other_ages, '', coalesce(refusal1, refusal2))
),

plain_rows AS (SELECT * FROM internal.paired_rows('plain_pairs', shared))

SELECT
    *,
    []::STRUCT(cause VARCHAR, share1 DOUBLE, share2 DOUBLE, merged VARCHAR[])[] AS causes
FROM internal.paired_rates('plain_rows');

-- The entry of `causes` that stands for all of them.
CREATE MACRO internal.all_causes() AS
{ 'cause': NULL::VARCHAR, 'share1': 1::DOUBLE, 'share2': 1::DOUBLE, 'merged': NULL::VARCHAR[] };
