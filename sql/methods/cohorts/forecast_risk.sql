-- A projection's deaths from the life tables of another place, such as a kept forecast.

CREATE MACRO internal.no_forecast_tables() AS
NULL::STRUCT(
    sex VARCHAR, year INTEGER, year_to INTEGER, ages INTEGER[], lx DOUBLE[], Tx DOUBLE[]
)[];

-- One row, with the place's life tables as a list.
CREATE MACRO internal.forecast_tables(of_forecast) AS TABLE
WITH every_stratum AS (SELECT * FROM internal.stratum)

SELECT list(struct_pack(sex, year, year_to, ages, lx, Tx)) AS forecast_tables
FROM internal.at_place('every_stratum', of_forecast)
WHERE basis IS NOT NULL AND NOT internal.is_cohort(subgroup);

-- The share that dies in five years of the cohort that ends them in the group from `end_age`: 1
-- less the ratio of the table's person-years there to those of five years before.
CREATE MACRO internal.five_year_risk(own, end_age, top_age) AS
1 - (
    own.Tx[list_position(own.ages, end_age)]
    - if(end_age < top_age, own.Tx[list_position(own.ages, end_age + 5)], 0)
) / if(
    end_age = 0,
    5 * own.lx[1],
    own.Tx[list_position(own.ages, end_age - 5)]
    - if(end_age < top_age, own.Tx[list_position(own.ages, end_age)], 0)
);

-- Its mean over a step's five years, each from the shortest period that covers it; or an error.
CREATE MACRO internal.forecast_risk(
    of_forecast, table_list, of_sex, first_year, end_age, top_age
) AS
list_avg(list_transform(list_transform(range(first_year, first_year + 5), lambda needed: (
    list_min(list_transform(table_list, lambda one: if(
        one.sex = of_sex AND needed BETWEEN one.year AND one.year_to,
        { 'span': one.year_to - one.year, 'table': one },
        NULL
    )))['table']
)), lambda found: coalesce(internal.five_year_risk(found, end_age, top_age), error(CASE
    WHEN table_list IS NULL
        THEN format(
            'There is no place ''{}'' with whole life tables to take as the forecast. Give one '
            || 'such as ''trend:DNK'', kept for all ages; kept_place lists them.', of_forecast
        )
    WHEN found IS NULL
        THEN format(
            'The forecast ''{}'' has life tables ({}) for {}, but the projection needs all of its '
            || 'years. Keep a forecast that covers them, with --last-year.',
            of_forecast,
            of_sex,
            coalesce(internal.number_runs(list_sort(list_distinct(list_transform(
                table_list, lambda one: if(one.sex = of_sex, one.year, NULL)
            )))), 'no year')
        )
    ELSE format(
        'The forecast ''{}'' has the age groups {}, and the projection needs every fifth age up to '
        || '{}. Keep a finer forecast, or give a lower open_age.',
        of_forecast, internal.number_runs(found.ages), top_age
    )
END))));
