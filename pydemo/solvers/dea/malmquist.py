"""The Malmquist index, from one period to the next."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pydemo.solvers.dea.arguments import Arguments
from pydemo.solvers.dea.frontier import Frontier, possible_peers
from pydemo.solvers.dea.model import Floats, Indices, Model
from pydemo.solvers.dea.study import checked_values
from pydemo.solvers.dea.table import Group, Table
from pydemo.solvers.dea.technology import Technology

_NUMBER = r"-?\d+(?:\.\d+)?"


@dataclass(frozen=True)
class Step:
    """Of the units in either of two periods. Each period is known by one of its rows."""

    rows: Indices
    before_row: int
    period_row: int
    measures: dict[str, Floats]
    reasons: list[str | None]


class _Period:
    def __init__(self, table: Table, model: Model, name: str, group: Group) -> None:
        self.name, self.group, self._model = name, group, model
        self.values = checked_values(table, group, model)
        self._best = {
            rts: self.values[possible_peers(Technology.of(replace(model, rts=rts), self.values))]
            for rts in ("crs", "vrs")
        }
        self.constant, self.variable = (self.against(self, rts) for rts in self._best)

    def against(self, other: "_Period", rts: str = "crs") -> Floats:
        """Scores of this period's units on the other's frontier: higher is better, 0 is nan."""
        model = replace(self._model, rts=rts)
        scores = Frontier(model, self.group, self.values, None, other._best[rts]).solve().scores
        scores = np.where(scores > 0, scores, np.nan)
        return scores if model.orientation == "input" else 1 / scores


def steps(table: Table, model: Model, arguments: Arguments) -> Iterator[Step]:
    unit = table.column(arguments["unit"], "unit")
    period_by = table.column(arguments["period_by"], "period_by")
    names, periods = table.keys(unit), table.keys(period_by)
    order = _in_order(table, period_by, set(periods))
    groups = {"": list(range(len(names)))}
    if arguments["group_by"] is not None:
        group_by = table.column(arguments["group_by"], "group_by")
        groups = {f", {group_by} {key}": own for key, own in table.rows_by(group_by).items()}
    for where, rows in groups.items():
        members = defaultdict(list)
        for row in rows:
            members[periods[row]].append(row)
        if len(members) < 2:
            raise table.fault(
                f"there is only one {period_by}, {min(members)}{where}, and a change needs two."
            )
        panel = (
            _Period(
                table, model, name,
                table.group(unit, names, members[name], f" in {period_by} {name}{where}"),
            )
            for name in order
            if name in members
        )  # fmt: skip
        yield from (_step(*two) for two in pairwise(panel))


def time_of(period: str) -> list[float]:
    """A key that puts periods in order."""
    parts = [period] if re.fullmatch(_NUMBER, period) else re.findall(r"\d+", period)
    return list(map(float, parts))


def _in_order(table: Table, column: str, periods: set[str]) -> list[str]:
    """Numbers, dates, or names that differ in one number or begin with their year."""
    numbers = {period: time_of(period) for period in periods}
    is_plain = all(own and (len(own) == 1 or own[0] > 999) for own in numbers.values())
    # t-2 comes before t-1, and FY99 before FY00.
    signed = [own for own in periods if re.search(r"[^\W\d] ?[-−]\d{1,3}$", own)]
    padded = [own for own in periods if re.fullmatch(r"\D*0\d\D*", own)]
    runs_backward = signed or (padded and max(numbers.values()) > [60])
    has_ties = len(set(map(tuple, numbers.values()))) < len(periods)
    if not is_plain or runs_backward or has_ties:
        raise table.fault(
            f"the values of {column} ({', '.join(sorted(periods)[:5])}) have no plain order in "
            "time. Give years, dates or numbers."
        )
    return sorted(periods, key=numbers.__getitem__)


def _step(before: _Period, after: _Period) -> Step:
    names = sorted({*before.group.names, *after.group.names})
    places = {name: place for place, name in enumerate(names)}
    rows = np.zeros(len(names), dtype=np.intp)
    absent = np.full(len(names), None, dtype=object)
    scores = []
    for own, other in ((before, after), (after, before)):
        at = [places[name] for name in own.group.names]
        rows[at] = own.group.rows
        absent[np.delete(np.arange(len(names)), at)] = f"It is absent from {own.name}."
        scores.append(np.full((3, len(names)), np.nan))
        scores[-1][:, at] = own.constant, own.variable, own.against(other)
    (e00, v00, e01), (e11, v11, e10) = scores
    efficiency, pure = e11 / e00, v11 / v00
    technical = np.sqrt(e10 / e11 * e00 / e01)
    measures = {
        "malmquist": efficiency * technical,
        "efficiency_change": efficiency,
        "technical_change": technical,
        "pure_change": np.where(np.isnan(efficiency), np.nan, pure),
        "scale_change": efficiency / pure,
    }
    either = f"{before.name} or {after.name}"
    reasons = np.full(len(names), None, dtype=object)
    reasons[np.isnan(technical)] = (
        f"Infeasible: because of its zeros, the frontier of {either} cannot match it in the other."
    )
    reasons[np.isnan(efficiency)] = f"All its outputs are 0 in {either}."
    reasons = np.where(absent.astype(bool), absent, reasons)
    before_row, period_row = int(before.group.rows[0]), int(after.group.rows[0])
    return Step(rows, before_row, period_row, measures, reasons.tolist())
