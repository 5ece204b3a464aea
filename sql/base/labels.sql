-- Labels: [dataset:]area[/subgroup] for a place, and place/period/sex for a stratum.
CREATE MACRO internal.place_label(in_dataset, of_area, of_subgroup) AS
concat(in_dataset || ':', of_area, '/' || of_subgroup);

CREATE MACRO internal.stratum_label(of_place, first_year, last_year, of_sex) AS
concat(of_place, '/', first_year, '-' || nullif(last_year, first_year), '/', of_sex);
