-- A relation's rows for a list of places. As in internal.named, the filter holds the argument
-- itself.
CREATE MACRO internal.at_places(place_relation, places) AS TABLE
SELECT COLUMNS('^pydemo_(.*)') AS "\1" -- noqa: AL03, RF05
FROM (SELECT COLUMNS(*) AS "pydemo_\0" FROM query_table(place_relation)) -- noqa: RF05
WHERE
    list_contains(places, pydemo_place) AND list_contains(
        internal.areas_in(list_transform(places, lambda own: own || '//')), pydemo_area
    );

-- For one place. In a lateral join, only an equality makes a hash join.
CREATE MACRO internal.at_place(place_relation, of_place) AS TABLE
SELECT COLUMNS('^pydemo_(.*)') AS "\1" -- noqa: AL03, RF05
FROM (SELECT COLUMNS(*) AS "pydemo_\0" FROM query_table(place_relation)) -- noqa: RF05
WHERE
    pydemo_place = internal.as_label(of_place)
    AND list_contains(internal.areas_in([internal.as_label(of_place) || '//']), pydemo_area);

CREATE MACRO internal.no_such_place(lost_place) AS
concat(
    'There is no place ''', lost_place, '''. A place reads [dataset:]area[/subgroup]; ',
    '`pydemo list` and the view stratum show what is loaded.',
    internal.nearest_labels(lost_place, is_place := TRUE)
);
