-- What the sampling error of a decomposition needs of each side's counts. Deaths are Poisson.

-- A group's part in the variance of the years ahead, by the delta method with its a held. Where
-- n m passes 1, a does not hold, and the life table's own term takes over.
CREATE MACRO internal.poisson_term(l, m, q, a, width, next_years, death_count) AS
if(
    width * m <= 1 AND death_count > 0,
    pow(l * q * (1 - q + a * q / width) * (width - a + next_years), 2) / death_count,
    internal.variance_term(l, m, q, a, width, 1, next_years, death_count)
);

-- Adds `counted` to sides. Its lists are by the ages of the side's own life table, and are NULL
-- where that is not built from counts.
CREATE MACRO internal.counted_sides(side_relation) AS TABLE
WITH regrouped AS (
    SELECT
        *,
        internal.table_counts(deaths, count_ages, ages, basis) AS table_deaths,
        coalesce(Tx[list_position(ages, request.to_age)], 0) AS years_beyond
    FROM query_table(side_relation)
)

SELECT
    * EXCLUDE (table_deaths, years_beyond),
    {
        'who': schedule_id,
        'ages': ages,
        'lx': lx,
        'deaths': table_deaths,
        'exposure': internal.table_counts(exposure, count_ages, ages, basis),
        'terms': list_transform(table_deaths, lambda died, i: internal.poisson_term(
            lx[i], mx[i], qx[i], ax[i], ages[i + 1] - ages[i],
            (Tx[i + 1] - years_beyond) / lx[i + 1], died
        ))
    } AS counted
FROM regrouped;

-- Those sums over one age group of a pair, with the variance as if one person entered it.
CREATE MACRO internal.counted_between(own, from_position, to_position) AS {
    'deaths': list_sum(own.deaths[from_position:to_position]),
    'exposure': list_sum(own.exposure[from_position:to_position]),
    'variance': list_sum(own.terms[from_position:to_position]) / pow(own.lx[from_position], 2)
};

CREATE MACRO internal.counted_in(own, first_age, width) AS
internal.counted_between(
    own,
    list_position(own.ages, first_age),
    coalesce(list_position(own.ages, first_age + width) - 1, -1)
);
