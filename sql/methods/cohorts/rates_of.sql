-- The rates of one projected step, each component from the step that starts in the year given.
CREATE MACRO internal.rates_of(
    rate_list, year_list, fertility_year, mortality_year, migration_year
) AS {
    'fertility': rate_list[list_position(year_list, fertility_year)].fertility,
    'mortality': rate_list[list_position(year_list, mortality_year)].mortality,
    'migration': if(
        migration_year IS NULL,
        repeat([{ 'rate': 0, 'fixed': 0 }], len(rate_list[1].migration)),
        rate_list[list_position(year_list, migration_year)].migration
    )
};
