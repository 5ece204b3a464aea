-- Byar's limits for the mean of a Poisson count.
CREATE MACRO internal.poisson_lower(observed_count, z_value) AS
if(observed_count = 0, 0, observed_count * pow(
    greatest(1 - 1 / (9 * observed_count) - z_value / (3 * sqrt(observed_count)), 0), 3
));

CREATE MACRO internal.poisson_upper(observed_count, z_value) AS
(observed_count + 1)
* pow(1 - 1 / (9 * (observed_count + 1)) + z_value / (3 * sqrt(observed_count + 1)), 3);

-- Dobson's limit for a weighted sum of counts: that of the plain count, scaled to the sum's error.
CREATE MACRO internal.scaled_limit(weighted_sum, its_variance, observed_count, count_limit) AS
if(observed_count > 0 AND weighted_sum IS NOT NULL, greatest(
    weighted_sum + sqrt(its_variance / observed_count) * (count_limit - observed_count), 0
), NULL);
