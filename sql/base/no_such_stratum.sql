CREATE MACRO internal.no_such_stratum(label) AS
concat(
    'There is no stratum ''', label, '''. A label reads [dataset:]area[/subgroup]/period/sex; ',
    '`pydemo list` and the view stratum show what is loaded.'
);
