"""What the user says about the tables of a load."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from pydemo.errors import Error

COUNTS = ("deaths", "exposure", "population", "population_jan1", "population_dec31", "births")
RATES = ("mx", "qx", "prevalence")
EXPECTANCIES = ("ex", "Tx")
MEASURES = (*COUNTS, *RATES, "lx", "ax", "sample_size", *EXPECTANCIES)
LOWER_TRIANGLE = "deaths_lower_triangle"
FIELDS = (
    *("dataset", "area", "subgroup", "year", "year_to", "sex"),
    *("cause", "cohort", "age", "age_to", "mother_age", "measure"),
)
FORMATS = ("hmd", "hfd", "hld", "eurostat", "wpp", "wonder", "ons", "nsi", "table")


@dataclass(frozen=True)
class Options:
    """`values` fill whole columns; the other fields are the arguments of `load`."""

    values: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    recode: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    per: float | None = None
    units: Mapping[str, float] = field(default_factory=dict)
    absent_as_zero: bool = False

    def __post_init__(self) -> None:
        for name, value in self.values.items():
            if not value.strip():
                raise Error(f"--{name} is '{value}'. Give it a value.")
        _require_one_of("--measure", self.values.get("measure"), MEASURES)
        _require_one_of("--format", self.format, FORMATS)
        _require_one_of("--decimal", self.decimal, ("point", "comma"))
        for name in self.recode:
            _require_one_of("The column of --recode", name, (*FIELDS, *MEASURES))
        for name in self.units:
            _require_one_of("The measure of --unit", name, COUNTS)
        for name, number in (("per", self.per), *(("unit", size) for size in self.units.values())):
            if number is not None and not 0 < number < math.inf:
                raise Error(f"--{name} is {number:g}. Give a number above 0, such as 1000.")


def _require_one_of(what: str, value: str | None, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise Error(f"{what} is '{value}'. Choose from {', '.join(choices)}.")
