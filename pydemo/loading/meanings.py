"""What each distinct label of a block means, given the user's options."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pydemo.errors import Error
from pydemo.loading.form import Block, Reading
from pydemo.loading.labels import (
    ALL_YEARS,
    OLDEST,
    clean,
    folded,
    is_total,
    parse_age,
    parse_period,
    parse_sex,
)
from pydemo.loading.options import Options
from pydemo.loading.sources.sheet import Integers, Labels

_REQUIRED = ("area", "year", "sex")
_NO_VALUE = {"", "na", "nan", "null", ".", "<na>"}


@dataclass(frozen=True)
class Meanings:
    codes: Integers
    values: list[Any]

    def per_row(self, convert: Callable[[Any], int]) -> Integers:
        return np.array([convert(value) for value in self.values], np.int32)[self.codes]

    def at(self, rows: Integers) -> list[Any]:
        return [self.values[code] for code in self.codes[rows].tolist()]


def _age(label: str) -> int:
    age = parse_age(label).age
    if age > OLDEST:
        raise Error("Write the last age of the group, or leave it empty for the open group.")
    return age


def _year(label: str) -> int:
    period = parse_period(label)
    if period == ALL_YEARS:
        raise Error("Write a year such as 2012.")
    return period.year_to


def _subgroup(label: str) -> str:
    return "" if is_total(label) else label


def _cause(label: str) -> str:
    return "" if is_total(label) or _ALL_CAUSES.fullmatch(folded(label)) else label


_ALL_CAUSES = re.compile(
    r"(total\W+)?all[\W_]+(causes?( of death)?|deaths)(\W+a00\W+y[89]9\W*)?"
    r"|total[\W_]+deaths|a00\W+y[89]9"
)
_NAMES: dict[str, Callable[[str], Any]] = {
    "dataset": str,
    "area": str,
    "subgroup": _subgroup,
    "cause": _cause,
}
PARSERS: dict[str, Callable[[str], Any]] = {
    **_NAMES,
    "year": parse_period,
    "year_to": _year,
    "cohort": _year,
    "sex": parse_sex,
    "age": parse_age,
    "mother_age": parse_age,
    "age_to": _age,
}


def recoded(name: str, label: str, options: Options) -> str:
    label = clean(label)
    return clean(options.recode.get(name, {}).get(label, label))


def interpret(name: str, block: Block, reading: Reading, options: Options) -> Meanings:
    """None stands for an empty cell that no option fills, and '' for a total over names."""
    given = _option(name, options)
    labels = block.labels.get(name) or Labels.repeated("", len(block.rows))
    if name in _REQUIRED and name not in block.labels and given is None:
        raise Error(
            f"{reading.sheet.name} has no {name}. Give --{name}"
            + ("." if reading.is_official else f", or name its column with --map THEIRS={name}.")
        )
    values = []
    spellings: dict[str, str] = {}
    for code, written in enumerate(labels.names):
        label = recoded(name, written, options)
        # A name given for the only area or subgroup, or for any dataset, renames it.
        is_only = len(labels.names) == 1 or (name == "area" and written == reading.main_area)
        renames = name == "dataset" or (name in _NAMES and is_only)
        try:
            is_empty = not label or (
                name not in (*_NAMES, *_REQUIRED) and folded(label) in _NO_VALUE
            )
            meaning = given if is_empty else PARSERS[name](label)
            if meaning is None and name in _REQUIRED:
                raise Error(f"Fill it in, or give --{name}.")
            if given is not None and renames:
                meaning = given
            elif given not in (None, meaning) and not (name == "area" and reading.main_area):
                raise Error(f"That contradicts --{name} {options.values[name]}; drop the option.")
            if name in _NAMES and meaning:
                _require_one_spelling(name, meaning, spellings)
        except Error as error:
            where = reading.sheet.locate(int(block.rows[np.argmax(labels.codes == code)]))
            what = f"'{label}'" if label else "empty"
            raise Error(f"{where}: {name} is {what}. {error}") from error
        values.append(meaning)
    return Meanings(labels.codes, values)


def _require_one_spelling(name: str, label: str, spellings: dict[str, str]) -> None:
    """DNK and dnk would split one stratum into two, each with some of its ages."""
    key = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
    if (earlier := spellings.setdefault(key, label)) != label:
        raise Error(
            f"An earlier row has '{earlier}'. If they are one, give "
            f'--recode "{name}:{label}={earlier}"; if not, recode it to a name of its own.'
        )


def _option(name: str, options: Options) -> Any:
    if name not in options.values:
        return None
    try:
        return PARSERS[name](clean(options.values[name]) or options.values[name])
    except Error as error:
        raise Error(f"--{name} is '{options.values[name]}'. {error}") from error
