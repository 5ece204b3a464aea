-- The strata of $dataset with data that was loaded and not kept, and that keeping could displace.
SELECT stratum
FROM internal.stratum
ANTI JOIN kept_schedule USING (stratum)
WHERE
    dataset = $dataset AND stratum_id IN (
        SELECT stratum_id FROM internal.series
        WHERE measure NOT IN ('births', 'prevalence', 'sample_size')
    )
ORDER BY stratum;
