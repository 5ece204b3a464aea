-- The mean age of a group. The data's own open group counts as five years wide.
CREATE MACRO internal.midpoint(first_age, width) AS first_age + coalesce(width, 5) / 2;

-- The ages of all who are `from_age` or older, added up.
CREATE MACRO internal.years_of_age(amount_list, age_list, from_age) AS
list_sum(list_transform(age_list, lambda an_age, i: if(
    an_age < from_age, 0, amount_list[i] * internal.midpoint(an_age, age_list[i + 1] - an_age)
)));

-- What the change in one age group's share adds to the mean age.
CREATE MACRO internal.share_effect(group_midpoint, base_mean_age, share_change) AS
(group_midpoint - base_mean_age) * share_change;

-- Whether the data's open group is too wide and too full for five years to be a fair guess.
CREATE MACRO internal.has_rough_open_group(amount_list, age_list) AS
age_list[-1] < 80 AND amount_list[-1] > 0.05 * list_sum(amount_list);

CREATE MACRO internal.rough_open_group() AS 'the mean age of a large open group is a guess';

CREATE MACRO internal.bad_open_mean_age(given, subject, first_open_age) AS
format(
    'open_mean_age is {:g}, but the open group of {} is {}+. Give an age within it.',
    given, subject, first_open_age
);
