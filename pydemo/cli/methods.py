"""The methods of `pydemo compare`: the macro behind each, and the options that it takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

from pydemo.errors import Error


class Method(StrEnum):
    ARRIAGA = auto()
    HRISTOV = auto()
    ANDREEV = auto()
    POLLARD = auto()
    STEPWISE = auto()
    HORIUCHI = auto()
    ALL = auto()
    BY_CAUSE = auto()
    STEPWISE_BY_CAUSE = auto()
    HORIUCHI_BY_CAUSE = auto()
    HEALTH_GAP = auto()
    KITAGAWA = auto()
    HRISTOV_DEATHS = auto()
    INDIRECT_STANDARDISATION = auto()
    CONTRIBUTION_INTERVAL = auto()
    CONTOUR = auto()
    BY_SUBGROUP = auto()
    INEQUALITY_INDEX = auto()
    YEARS_OF_LIFE_LOST = auto()


class Measure(StrEnum):
    EX = auto()
    E_DAGGER = auto()
    ENTROPY = auto()
    GINI = auto()
    SD = auto()
    MEDIAN_AGE = auto()
    MODAL_AGE = auto()
    HEALTHY = auto()
    UNHEALTHY = auto()


_HRISTOV = (
    "age, n, h, direct, indirect, contribution, sgn_case, last_age, direct_at_100, indirect_at_100"
)
_AGES = {"age_groups", "from_age", "to_age"}
_OPTIONS: dict[Method | None, set[str]] = {
    None: {"age_groups", "last_age"},
    Method.ARRIAGA: _AGES,
    Method.HRISTOV: {"age_groups", "from_age", "last_age"},
    Method.ANDREEV: _AGES,
    Method.POLLARD: _AGES,
    Method.STEPWISE: {*_AGES, "measure"},
    Method.HORIUCHI: {*_AGES, "measure", "steps"},
    Method.ALL: _AGES,
    Method.BY_CAUSE: _AGES,
    Method.STEPWISE_BY_CAUSE: {*_AGES, "measure"},
    Method.HORIUCHI_BY_CAUSE: {*_AGES, "measure", "steps"},
    Method.HEALTH_GAP: {*_AGES, "measure"},
    Method.KITAGAWA: _AGES,
    Method.HRISTOV_DEATHS: _AGES,
    Method.INDIRECT_STANDARDISATION: set(),
    Method.CONTRIBUTION_INTERVAL: {*_AGES, "causes", "level", "symmetric"},
    Method.CONTOUR: {*_AGES, "causes", "before", "base_before", "other_before"},
    Method.BY_SUBGROUP: _AGES,
    Method.INEQUALITY_INDEX: {"from_age", "to_age", "level"},
    Method.YEARS_OF_LIFE_LOST: {"age_groups", "causes", "level", "reference", "standard"},
}


@dataclass(frozen=True)
class Request:
    """One comparison. `options` has only those that the user gave, under their names in SQL."""

    method: Method | None
    base: str
    other: str
    options: dict[str, Any]

    def __post_init__(self) -> None:
        for option in sorted(self.options.keys() - _OPTIONS[self.method]):
            takers = ", ".join(method for method in Method if option in _OPTIONS[method])
            raise Error(f"--{option.replace('_', '-')} goes with --method {takers}.")

    def query(self, columns: str | None = None, order: str = "") -> tuple[str, list[Any]]:
        """The SQL and its bound values."""
        macro = "gap_by_age" if self.method is Method.ALL else self.method
        columns = columns or (_HRISTOV if macro == Method.HRISTOV else "* EXCLUDE (base, other)")
        source, values = call(str(macro), [self.base, self.other], self.options)
        return f"SELECT {columns} FROM {source} {order}", values


def call(macro: str, subjects: list[Any], options: Mapping[str, Any]) -> tuple[str, list[Any]]:
    slots = ["?"] * len(subjects) + [f"{name} := ?" for name in options]
    return f"{macro}({', '.join(slots)})", [*subjects, *options.values()]
