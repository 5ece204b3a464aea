-- What two spellings of one name share: all but case, spaces, underscores and how accents are
-- encoded.
CREATE MACRO internal.spelling_key(given_name) AS
regexp_replace(lower(nfc_normalize(given_name)), '[_\s\p{Z}\x{200B}\x{FEFF}]', '', 'g');

-- From rows of dataset, area, subgroup and cause to one for each of those names, with the
-- `other_spelling` that it has among its like: in a dataset, and for a subgroup in its area.
CREATE MACRO internal.spelt_twice(name_relation) AS TABLE
WITH names AS (
    SELECT
        *,
        unnest(['dataset', 'area', 'subgroup', 'cause']) AS field,
        unnest([dataset, area, subgroup, nullif(cause, '')]) AS spelling,
        unnest([NULL, [dataset], [dataset, area], [dataset]]) AS scope
    FROM query_table(name_relation)
),

compared AS (
    SELECT
        *,
        min(spelling) OVER alike AS first_spelling,
        max(spelling) OVER alike AS last_spelling
    FROM names
    WHERE spelling IS NOT NULL
    WINDOW alike AS (PARTITION BY field, scope, internal.spelling_key(spelling))
)

SELECT
    * EXCLUDE (first_spelling, last_spelling),
    if(spelling = first_spelling, last_spelling, first_spelling) AS other_spelling
FROM compared
WHERE first_spelling <> last_spelling;

-- For a list of causes: the sentence about two that are spelt alike, or NULL.
CREATE MACRO internal.cause_spelt_twice(name_list) AS
list_min(list_transform([list_sort(list_transform(
    name_list, lambda name: [internal.spelling_key(name), name]
))], lambda sorted: list_min(list_transform(sorted, lambda one, i: if(
    one[1] = sorted[i + 1][1] AND one[2] <> sorted[i + 1][2],
    format(
        'the causes ''{}'' and ''{}'', which differ only in case or spacing. Give them one '
        || 'spelling, with UPDATE or with --replace and --recode.', one[2], sorted[i + 1][2]
    ),
    NULL
)))));
