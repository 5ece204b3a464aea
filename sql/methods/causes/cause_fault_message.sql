-- Why a stratum's causes cannot be used; NULL without a fault.
CREATE MACRO internal.cause_fault_message(label, fault_kind, an_age, of_causes, of_all) AS
label || CASE fault_kind
    WHEN 'cause_rates_on_other_ages'
        THEN
            ' has rates by cause on other age groups than its all-cause mortality. Load them on '
            || 'the same groups, or load deaths by cause.'
    WHEN 'causes_start_late'
        THEN format(
            ' has a life table from age {}, but no causes from that age. Add the missing ages and '
            || 'load again with --replace.', an_age
        )
    WHEN 'cause_name_taken'
        THEN ' has a cause called (remainder), a name kept for unlisted causes. Rename it.'
    WHEN 'missing_cause_total'
        THEN format(
            ' has a missing value among its causes at age {}, and no all-cause total there. Add '
            || 'either and load again with --replace.', an_age
        )
    WHEN 'causes_exceed_total'
        THEN format(
            ' has causes that add up to {:.7g} at age {}, more than the {:.7g} of all causes. '
            || 'Remove subtotals and overlapping causes, and load again with --replace.',
            of_causes, an_age, of_all
        )
END;

CREATE MACRO internal.no_causes(label) AS
label || ' has no causes of death. Load deaths or mx for it with a column cause.';
