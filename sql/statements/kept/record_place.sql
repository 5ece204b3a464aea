-- How a place was made, with fingerprints of it and of its source.
INSERT OR REPLACE INTO internal.kept_place BY NAME
WITH pydemo_recipe AS (
    SELECT
        place,
        dataset,
        area,
        subgroup,
        $method AS method,
        $source AS source,
        $forecast::VARCHAR AS forecast,
        $from_year AS from_year,
        $to_year AS to_year,
        $options AS options,
        $first_read AS first_read,
        $last_read AS last_read,
        make_timestamp(epoch_us(now())) AS kept_at
    FROM internal.place
    WHERE place = $place
)

SELECT * FROM pydemo_recipe
INNER JOIN internal.place_digests('pydemo_recipe') USING (place);
