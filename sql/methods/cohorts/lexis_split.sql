-- Which cohort a death belongs to. Those of a five-year age group either stay in that group until
-- the step ends, had they lived, or move on to the next.

-- The share of a square's deaths in its lower triangle, where the triangles are not loaded.
CREATE MACRO internal.lower_triangle_share(an_age) AS if(an_age = 0, 0.85, 0.5)::DOUBLE;

-- The share of an age group's deaths at one of its ages: even, but mostly infants from age 0.
CREATE MACRO internal.single_age_share(an_age, first_age, width) AS
CASE
    WHEN first_age > 0 OR width = 1 THEN 1 / width
    WHEN an_age = 0 THEN 0.8
    ELSE 0.2 / (width - 1)
END;

-- The share of one square that moves on, when the step has `years_left` after the square's year.
CREATE MACRO internal.moving_share(an_age, years_left, lower_share) AS
CASE sign(an_age % 5 + years_left - 4)
    WHEN 1 THEN 1
    WHEN 0 THEN 1 - lower_share
    ELSE 0
END;

-- The deaths that move on, of a cell that may span several ages and years. `years_left` counts from
-- its last year.
CREATE MACRO internal.moving_deaths(
    cell_deaths, lower_deaths, first_age, width, years_left, year_count
) AS
CASE
    WHEN width IS NULL OR cell_deaths = 0 THEN 0
    WHEN width = 1 AND year_count = 1
        THEN cell_deaths * internal.moving_share(
            first_age,
            years_left,
            coalesce(lower_deaths / cell_deaths, internal.lower_triangle_share(first_age))
        )
    ELSE cell_deaths / year_count * list_sum(list_transform(
        range(width * year_count),
        lambda square: internal.single_age_share(first_age + square % width, first_age, width)
        * internal.moving_share(
            first_age + square % width,
            years_left + square // width,
            internal.lower_triangle_share(first_age + square % width)
        )
    ))
END;
