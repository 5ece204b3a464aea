-- Life-table deaths by cause: one row per stratum, age of its life table and cause, the remainder
-- included. Where causes come in wider groups, each age takes its group's shares.
-- A `refusal` in any row holds for the whole stratum.
CREATE MACRO internal.cause_deaths(strata_relation) AS TABLE
-- One row for each year of age of a group, so that the join below is on equal keys.
WITH spread AS (
    SELECT
        stratum_id,
        unnest(range(shares.age, end_age))::INTEGER AS age,
        cause,
        share,
        internal.cause_fault_message(stratum, fault, shares.age, known, total) AS refusal
    FROM internal.cause_shares(strata_relation) AS shares
)

SELECT
    stratum_id,
    age,
    n,
    mx,
    qx,
    ax,
    lx,
    cause,
    if(qx = 0, 0, share) AS share,
    refusal
FROM spread
INNER JOIN internal.schedule USING (stratum_id, age);

CREATE VIEW internal.stratum_with_causes AS
SELECT * FROM internal.stratum
WHERE stratum_id IN (
    SELECT stratum_id FROM internal.series
    WHERE cause <> ''
);
