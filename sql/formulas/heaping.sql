-- The amounts at the ages from one to another; NULL unless each of them is a closed single age.
CREATE MACRO internal.single_ages(amount_list, age_list, youngest, oldest) AS
if(
    list_position(age_list, oldest + 1) - list_position(age_list, youngest) = oldest + 1 - youngest,
    amount_list[list_position(age_list, youngest):list_position(age_list, oldest)],
    NULL
);

-- Whipple's index of amounts at single ages: their mean at ages that end in 0 or 5, as a
-- percentage of their mean at all ages.
CREATE MACRO internal.whipple(singles, youngest) AS
100 * list_avg(list_slice(singles, 1 + (5 - youngest % 5) % 5, len(singles), 5))
/ nullif(internal.strict_sum(singles) / len(singles), 0);

-- The United Nations' scale for that index.
CREATE MACRO internal.whipple_grade(whipple_index) AS
CASE
    WHEN whipple_index < 105 THEN 'highly accurate'
    WHEN whipple_index < 110 THEN 'fairly accurate'
    WHEN whipple_index < 125 THEN 'approximate'
    WHEN whipple_index < 175 THEN 'rough'
    WHEN whipple_index >= 175 THEN 'very rough'
END;

-- Myers's blended sums for the final digits 0-9. Weights rise over the first ten ages and fall over
-- the last ten, so that no digit gains from coming early in a population that thins with age.
CREATE MACRO internal.blended_sums(singles, youngest) AS
list_transform(range(10), lambda digit: internal.strict_sum(list_transform(
    range(1 + (digit + 10 - youngest % 10) % 10, len(singles) + 1, 10),
    lambda i: singles[i] * least(i, 10, len(singles) - i)
)));

-- Whipple's index over its usual ages, with the count that it rests on.
CREATE MACRO internal.adult_heaping(amount_list, age_list) AS
list_transform([internal.single_ages(amount_list, age_list, 23, 62)], lambda adults: {
    'whipple': internal.whipple(adults, 23), 'adults': list_sum(adults)
})[1];
