-- An age group as people write it: 39, 1-4 or 85+.
CREATE MACRO internal.age_span(first_age, width) AS
CASE
    WHEN width IS NULL THEN first_age || '+'
    WHEN width = 1 THEN first_age::VARCHAR
    ELSE first_age || '-' || (first_age + width - 1)
END;
