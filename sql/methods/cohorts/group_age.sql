-- The age groups of a run, by their position in its lists. Lists start at age 0; a population
-- without births can start later, and in the middle of a group.
CREATE MACRO internal.group_age(of_run, slot) AS
greatest(5 * (slot - 1), of_run.first_age)::INTEGER;

CREATE MACRO internal.group_width(of_run, slot) AS
if(5 * slot > of_run.open_age, NULL, 5 * slot - internal.group_age(of_run, slot))::INTEGER;

CREATE MACRO internal.run_grid(of_run) AS
[of_run.first_age] || range(of_run.first_age // 5 * 5 + 5, of_run.open_age + 1, 5);

-- The lower bound of the user's age group that holds a five-year one.
CREATE MACRO internal.asked_group(of_run, an_age) AS
internal.group_of(
    an_age, internal.chosen_grid(internal.run_grid(of_run), of_run.options.bounds, of_run.place)
)::INTEGER;

-- Both sexes are projected apart and added up when `total` is asked for.
CREATE MACRO internal.shown_sex(of_run, own_sex) AS coalesce(of_run.asked_sex, own_sex);
