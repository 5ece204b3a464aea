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
list_avg(list_transform(list_transform(range(first_year, first_year + 5), lambda needed: {
    'year': needed,
    'own': list_min(list_transform(table_list, lambda one: if(
        one.sex = of_sex AND needed BETWEEN one.year AND one.year_to,
        { 'span': one.year_to - one.year, 'table': one },
        NULL
    )))['table']
}), lambda found: coalesce(internal.five_year_risk(found.own, end_age, top_age), error(if(
    found.own IS NULL,
    format(
        'The forecast ''{}'' has no life table ({}) for {}. Keep one that covers every year of the '
        || 'projection, with `pydemo keep --method forecast --last-year`.',
        of_forecast, of_sex, found.year
    ),
    format(
        'The forecast ''{}'' has ages {} to {}+, which lack the five-year groups around age {}. '
        || 'Give the projection an open_age that it has.',
        of_forecast, found.own.ages[1], found.own.ages[-1], end_age
    )
)))));
