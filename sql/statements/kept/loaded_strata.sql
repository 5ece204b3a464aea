-- The strata of $dataset with data that was loaded and not kept, and that keeping could displace.
SELECT DISTINCT stratum
FROM internal.series
ANTI JOIN internal.kept_schedule USING (stratum)
WHERE dataset = $dataset AND measure NOT IN ('births', 'prevalence', 'sample_size')
ORDER BY stratum;
