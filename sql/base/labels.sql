-- Labels: [dataset:]area[/subgroup] for a place, and place/period/sex for a stratum.
CREATE MACRO internal.place_label(in_dataset, of_area, of_subgroup) AS
concat(in_dataset || ':', of_area, '/' || of_subgroup);

CREATE MACRO internal.stratum_label(of_place, first_year, last_year, of_sex) AS
concat(of_place, '/', first_year, '-' || nullif(last_year, first_year), '/', of_sex);

-- A cohort is a stratum of the subgroup `born`, as in DNK/born/1905/male, whose year is that of
-- birth. It is a place of its own, so no view pairs it with a period.
CREATE MACRO internal.is_cohort(of_subgroup) AS
coalesce(ends_with('/' || of_subgroup, '/born'), FALSE);

-- A user's argument as text. CREATE MACRO binds the body, which is slow, and refuses a parameter
-- named like any column on the way, such as `measure`. It stops at a list of unknown type.
CREATE MACRO internal.as_label(given) AS [given][1]::VARCHAR;

CREATE MACRO internal.label_columns() AS
['stratum', 'place', 'dataset', 'area', 'subgroup', 'year', 'year_to', 'sex'];

-- Every area that a list of labels may name. There can be several, as a name may hold / or :.
CREATE MACRO internal.areas_in(labels) AS
list_distinct(flatten(flatten(list_transform(
    list_transform(labels, lambda whole: regexp_replace(whole, '[^/]*/[^/]*$', '')),
    lambda stem: list_transform(range(length(stem)), lambda i: if(
        i = 0 OR stem[i] = ':',
        list_transform(range(i + 1, length(stem)), lambda j: if(
            stem[j + 1] = '/', stem[i + 1:j], NULL
        )),
        []
    ))
))));

CREATE MACRO internal.no_such_stratum(label) AS
concat(
    'There is no stratum ''', label, '''. A label reads [dataset:]area[/subgroup]/period/sex; ',
    '`pydemo list` and the view stratum show what is loaded.'
);

CREATE MACRO internal.shared_label(label) AS
label || ' is the label of two different places. Take the / or : out of the name of the area, '
|| 'subgroup or dataset.';

-- Whether two strata, as structs of their labels' fields, can count the same person in one year.
CREATE MACRO internal.share_people(one, two) AS
one.area = two.area AND (one.sex = two.sex OR 'total' IN (one.sex, two.sex)) AND (
    internal.is_cohort(one.subgroup) <> internal.is_cohort(two.subgroup)
    OR (
        one.year <= two.year_to AND two.year <= one.year_to
        AND coalesce(one.subgroup = two.subgroup, TRUE)
    )
);
