-- Every pair that can be compared, with the ids and `regroup_to` of internal.usable_pair.
-- Here that list is text: a lateral join on a list takes no filter, and would work out all pairs.
CREATE VIEW internal.comparison AS
WITH pairs AS (
    SELECT * FROM internal.pair
    UNION ALL
    SELECT
        base_id,
        other_id,
        'saved' AS kind,
        regroup_to
    FROM internal.saved_pair
    WHERE refusal IS NULL
)

SELECT
    bases.stratum AS base,
    others.stratum AS other,
    kind,
    bases.* EXCLUDE (stratum_id, stratum),
    others.area AS other_area,
    others.year AS other_year,
    others.sex AS other_sex,
    base_id,
    other_id,
    regroup_to
FROM pairs
INNER JOIN internal.stratum AS bases ON base_id = bases.stratum_id
INNER JOIN internal.stratum AS others ON other_id = others.stratum_id;

CREATE VIEW comparison AS
SELECT * EXCLUDE (base_id, other_id, regroup_to) FROM internal.comparison;

COMMENT ON VIEW comparison IS
'The pairs that the decomposition views cover: male to female, each period to the next one of the
same length, and the rows of saved_comparison.
Example: FROM comparison WHERE kind = ''time'' AND year = 2011';
