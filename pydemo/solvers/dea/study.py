"""From a macro's arguments to each frontier's results."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pydemo.solvers.dea import free_disposal, non_radial
from pydemo.solvers.dea.arguments import Arguments
from pydemo.solvers.dea.bounds import ceilings_for
from pydemo.solvers.dea.feasibility import contradiction, leave_weights
from pydemo.solvers.dea.frontier import Frontier
from pydemo.solvers.dea.model import TOLERANCE, Flags, Floats, Model, Solution
from pydemo.solvers.dea.table import Group, Table

_SAME_SCORE = 1e-6


@dataclass(frozen=True)
class Scored:
    """One frontier's solution, and what follows from it. Unknown numbers are nan."""

    model: Model
    group: Group
    values: Floats
    solution: Solution
    ceilings: Floats
    reference: tuple[Group, Floats] | None = None

    @property
    def peer_names(self) -> list[str]:
        return (self.reference[0] if self.reference else self.group).names

    @property
    def peer_values(self) -> Floats:
        return self.reference[1] if self.reference else self.values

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
        level = 0 if self.model.kind == "directional" else 1
        is_more_better = self.model.kind == "slack-based" or (
            self.model.kind == "radial" and self.model.orientation == "input"
        )
        beyond = scores > level if is_more_better else scores < level
        for unit, reason in self.solution.reasons.items():
            beyond[unit] = reason in (self.model.out_of_reach, non_radial.BEYOND)
        return np.asarray(beyond | ((scores == level) & ~self.solution.has_slack))

    @cached_property
    def peers(self) -> list[dict[int, float]]:
        """An efficient unit is its own peer, even where a mix of others would do as well."""
        own = self.efficient & (not self.model.super_efficiency and self.reference is None)
        return [{unit: 1.0} if own[unit] else mix for unit, mix in enumerate(self.solution.peers)]

    @cached_property
    def targets(self) -> Floats:
        units = np.repeat(np.arange(len(self.peers)), [len(mix) for mix in self.peers])
        peers = np.array([peer for mix in self.peers for peer in mix], dtype=np.intp)
        intensities = np.array([amount for mix in self.peers for amount in mix.values()])
        targets = np.zeros(self.values.shape)
        np.add.at(targets, units, intensities[:, None] * self.peer_values[peers])
        radial = self.radial_targets
        targets = np.where(np.abs(targets - radial) <= TOLERANCE * radial, radial, targets)
        targets[np.isnan(self.solution.scores)] = np.nan
        return targets

    @property
    def slacks(self) -> Floats:
        excess = self.radial_targets - self.targets
        return np.where(self.model.signs > 0, excess, 0 - excess)

    @cached_property
    def radial_targets(self) -> Floats:
        """Each variable after the score alone is applied."""
        scores = self.solution.scores[:, None]
        if self.model.kind != "radial":  # a slack-based score is made of the slacks alone
            scores = 1 - self.model.signs * scores * (self.model.kind == "directional")
        factors = np.where(self.model.is_radial | np.isnan(scores), scores, 1)
        return np.asarray(self.values * factors)

    def scale(self) -> tuple[Floats, list[str | None]]:
        """Scale efficiency, and the kind of returns at each unit's point on the frontier."""
        model, count = self.model, len(self.values)
        if model.kind != "radial" or model.rts == "fdh":
            return np.full(count, np.nan), [None] * count
        constant, variable, falling = map(self._scores_under, ("crs", "vrs", "drs"))
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = constant / variable if model.orientation == "input" else variable / constant
            is_falling = np.abs(falling / variable - 1) <= _SAME_SCORE
        is_constant = np.abs(ratio - 1) <= _SAME_SCORE
        kinds = np.where(is_constant, "constant", np.where(is_falling, "decreasing", "increasing"))
        known = np.isfinite(ratio) & np.isfinite(falling)
        return np.where(is_constant, 1, np.where(known, ratio, np.nan)), [
            kind if is_known else None for kind, is_known in zip(kinds.tolist(), known, strict=True)
        ]

    def _scores_under(self, rts: str) -> Floats:
        if rts == self.model.rts and not self.model.super_efficiency:
            return self.solution.scores
        model = replace(self.model, rts=rts, super_efficiency=False, details=False)
        if not leave_weights(model, self.peer_values, self.ceilings):
            return np.full(len(self.values), np.nan)
        others = self.reference[1] if self.reference else None
        return Frontier(model, self.group, self.values, self.ceilings, others).solve().scores


def scored_groups(table: Table, model: Model, arguments: Arguments) -> Iterator[Scored]:
    references = _references(table.reference, model, arguments)
    for group in table.groups(arguments["unit"], arguments["group_by"]):
        values = checked_values(table, group, model, is_frontier=not references)
        reference = references.get(group.key) or references.get(None)
        if table.reference and not reference:
            raise table.reference.fault(
                f"there is no unit{group.where} to score against. Add some."
            )
        others = reference[1] if reference else None
        peers = values if others is None else others
        ceilings = ceilings_for(arguments.get("bounds"), model.variables, peers)
        if model.kind != "radial":
            solution = non_radial.solve(model, group, values, others)
        elif model.rts == "fdh":
            solution = free_disposal.solve(model, values, others)
        elif leave_weights(model, peers, ceilings):
            solution = Frontier(model, group, values, ceilings, others).solve()
        else:
            raise contradiction(model, peers, arguments["bounds"], group.where)
        yield Scored(model, group, values, solution, ceilings, reference)


def _references(
    table: Table | None, model: Model, arguments: Arguments
) -> dict[str | None, tuple[Group, Floats]]:
    """By group. A reference without the column of the groups serves them all."""
    if table is None:
        return {}
    group_by = arguments["group_by"]
    groups = table.groups(arguments["unit"], group_by if table.has(str(group_by)) else None)
    own = replace(model, variables=table.variables(inputs=model.variables)[0])
    return {group.key: (group, checked_values(table, group, own)) for group in groups}


def checked_values(table: Table, group: Group, model: Model, is_frontier: bool = True) -> Floats:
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
    for variable in np.flatnonzero(~values.any(axis=0) & is_frontier):
        raise table.fault(
            f"{model.variables[variable]} is 0 for every unit{group.where}, so it can have no "
            "weight. Leave the column out."
        )
    return values
