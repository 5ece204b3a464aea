-- An age group as people write it: 39, 1-4 or 85+.
CREATE MACRO internal.age_span(first_age, width) AS
CASE
    WHEN width IS NULL THEN first_age || '+'
    WHEN width = 1 THEN first_age::VARCHAR
    ELSE first_age || '-' || (first_age + width - 1)
END;

-- The width of the group that several rows are summed into; NULL if one of them is open.
CREATE MACRO internal.summed_width(width) AS
if(count(width) = count(*), sum(width)::INTEGER, NULL);
