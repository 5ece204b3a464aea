-- The projection that is to be kept, by five-year groups.
WITH choices AS (
    SELECT * FROM internal.rate_choice(
        $rates_from, $fertility_from, $mortality_from, $migration_from, $migration,
        $fertility_scale, $mortality_scale, $migration_scale, $net_migrants, $forecast
    )
)

SELECT *
FROM
    internal.projection_of(
        $source, $from_year, $to_year, 'choices', $sex, $births, $sex_ratio, $open_age, $forecast
    )
ORDER BY year, sex, age;
