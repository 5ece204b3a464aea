-- One problem of a stratum, if the condition holds. The message follows the stratum's label.
CREATE MACRO internal.finding(holds, at_age, how_severe, short_name, sentence) AS
if(
    holds,
    { 'age': at_age::INTEGER, 'severity': how_severe, 'kind': short_name, 'message': sentence },
    NULL
);
