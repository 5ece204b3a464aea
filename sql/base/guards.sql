-- Guards are filters, since an error in an unread column is never raised.

-- For an option: true, or an error that lists the choices.
CREATE MACRO internal.is_one_of(what, chosen, choices) AS
if(list_contains(choices, chosen), TRUE, error(concat(
    'There is no ', what, ' ''', chosen, '''. Choose among ', choices::VARCHAR, '.'
)));

CREATE MACRO internal.unless_refused(reason) AS if(reason IS NULL, TRUE, error(reason));

-- For steps that a macro and a view share: the macro raises the reason, the view drops the row.
CREATE MACRO internal.is_admitted(reason, raises) AS
CASE WHEN reason IS NULL THEN TRUE WHEN raises THEN error(reason) ELSE FALSE END;

-- An option that is true or false.
CREATE MACRO internal.is_on(what, given) AS
coalesce(try_cast(given AS BOOLEAN), error(concat(
    what, ' is ', coalesce(given::VARCHAR, 'NULL'), '. Give true or false.'
)));
