-- A guard for an option: true, or an error that lists the choices.
CREATE MACRO internal.is_one_of(what, chosen, choices) AS
if(list_contains(choices, chosen), TRUE, error(concat(
    'There is no ', what, ' ''', chosen, '''. Choose among ', choices::VARCHAR, '.'
)));
