"""From a macro's arguments to each frontier's results."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pydemo.errors import Error
from pydemo.solvers.dea import free_disposal
from pydemo.solvers.dea.bounds import ceilings_for
from pydemo.solvers.dea.feasibility import contradiction, leave_weights
from pydemo.solvers.dea.frontier import Frontier
from pydemo.solvers.dea.model import TOLERANCE, Flags, Floats, Model, Solution
from pydemo.solvers.dea.table import Group, Table

Arguments = dict[str, Any]


@dataclass(frozen=True)
class Scored:
    """One frontier's solution, and what follows from it. Unknown numbers are nan."""

    model: Model
    group: Group
    values: Floats
    solution: Solution

    @cached_property
    def shares(self) -> Floats:
        """Each input's part of the weighted inputs, and each output's of the weighted outputs."""
        weighted = self.solution.weights * self.values
        with np.errstate(invalid="ignore"):
            sides = np.hsplit(weighted, [self.model.input_count])
            return np.hstack([side / side.sum(axis=1, keepdims=True) for side in sides])

    @cached_property
    def efficient(self) -> Flags:
        scores = self.solution.scores
        beyond = scores > 1 if self.model.orientation == "input" else scores < 1
        for unit, reason in self.solution.reasons.items():
            beyond[unit] = reason == self.model.out_of_reach
        return np.asarray(beyond | ((scores == 1) & ~self.solution.has_slack))

    @cached_property
    def peers(self) -> list[dict[int, float]]:
        """An efficient unit is its own peer, even where a mix of others would do as well."""
        own = self.efficient & (not self.model.super_efficiency)
        return [{unit: 1.0} if own[unit] else mix for unit, mix in enumerate(self.solution.peers)]

    @cached_property
    def targets(self) -> Floats:
        units = np.repeat(np.arange(len(self.peers)), [len(mix) for mix in self.peers])
        peers = np.array([peer for mix in self.peers for peer in mix], dtype=np.intp)
        intensities = np.array([amount for mix in self.peers for amount in mix.values()])
        targets = np.zeros(self.values.shape)
        np.add.at(targets, units, intensities[:, None] * self.values[peers])
        radial = self.radial_targets
        targets = np.where(np.abs(targets - radial) <= TOLERANCE * radial, radial, targets)
        targets[np.isnan(self.solution.scores)] = np.nan
        return targets

    @property
    def slacks(self) -> Floats:
        excess = self.radial_targets - self.targets
        return np.where(self.model.is_input, excess, 0 - excess)

    @cached_property
    def radial_targets(self) -> Floats:
        """Each variable after the score alone is applied."""
        scores = self.solution.scores[:, None]
        factors = np.where(self.model.is_radial | np.isnan(scores), scores, 1)
        return np.asarray(self.values * factors)


def model_of(table: Table, arguments: Arguments) -> Model:
    inputs, outputs = table.variables(inputs=arguments["inputs"], outputs=arguments["outputs"])
    model = Model(
        variables=inputs + outputs,
        input_count=len(inputs),
        rts=_choice(arguments, "rts", ["crs", "vrs", "irs", "drs", "fdh"]),
        orientation=_choice(arguments, "orientation", ["input", "output"]),
        super_efficiency=_switch(arguments, "super_efficiency"),
        details=_switch(arguments, "details"),
    )
    if model.rts == "fdh" and arguments["bounds"] is not None:
        raise Error("rts 'fdh' has no weights to bound. Leave bounds out, or choose another rts.")
    return model


def scored_groups(table: Table, model: Model, arguments: Arguments) -> Iterator[Scored]:
    for group in table.groups(arguments["unit"], arguments["group_by"]):
        values = table.numbers(group, model.variables)
        for unit, variable in np.argwhere(values < 0):
            raise table.fault(
                f"{group.describe(unit)} has {values[unit, variable]:g} for "
                f"{model.variables[variable]}. Inputs and outputs cannot be negative."
            )
        for unit in np.flatnonzero(~values[:, model.is_input].any(axis=1)):
            raise table.fault(
                f"{group.describe(unit)} has 0 for every input "
                f"({', '.join(model.variables[: model.input_count])}), so nothing can be compared "
                "with it. Correct it, or leave the unit out."
            )
        for variable in np.flatnonzero(~values.any(axis=0)):
            raise table.fault(
                f"{model.variables[variable]} is 0 for every unit{group.where}, so it can have no "
                "weight. Leave the column out."
            )
        if model.rts == "fdh":
            solution = free_disposal.solve(model, values)
        else:
            ceilings = ceilings_for(arguments["bounds"], model.variables, values)
            if not leave_weights(model, values, ceilings):
                raise contradiction(model, values, arguments["bounds"], group.where)
            solution = Frontier(model, group, values, ceilings).solve()
        yield Scored(model, group, values, solution)


def _choice(arguments: Arguments, name: str, choices: list[str]) -> str:
    given = arguments[name]
    if not isinstance(given, str) or given.lower() not in choices:
        shown = "NULL" if given is None else repr(given)
        raise Error(f"{name} is {shown}. Choose among {', '.join(choices)}.")
    return given.lower()


def _switch(arguments: Arguments, name: str) -> bool:
    given = arguments[name]
    if not isinstance(given, bool):
        raise Error(f"{name} is {'NULL' if given is None else repr(given)}. Give true or false.")
    return given
