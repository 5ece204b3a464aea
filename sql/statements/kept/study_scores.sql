-- All that the solver says of each unit of $relation.
SELECT * FROM
    pydemo_dea_units($relation, $unit_column, $group_by, $reference, {
        'relation': $relation, 'unit': $unit_column, 'inputs': $inputs, 'outputs': $outputs,
        'rts': $rts, 'orientation': $orientation, 'bounds': $bounds::JSON,
        'super_efficiency': $super_efficiency, 'group_by': $group_by, 'details': TRUE,
        'model': $model, 'bad_outputs': $bad_outputs, 'disposal': $disposal, 'reference': $reference
    })
ORDER BY frontier, unit;
