"""Numbers as they are written. The decimal mark is settled for a whole table, or asked for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pydemo.errors import Error
from pydemo.loading.labels import folded, words
from pydemo.loading.options import MEASURES, RATES, Options, Setting
from pydemo.loading.questions import ask
from pydemo.loading.sources.sheet import Body, Floats, Integers, Mask

_MISSING = words(
    """, na, n/a, n.a., #n/a, nan, null, none, <na>, \\n, ., .., ..., :, -, --, x, *, **, /, ..c,
    [x], [c], [z], missing, suppressed, not applicable, not available, unreliable, ...., .....,
    ......, ·, ***, n.d., n/d, np, [u]"""
)
_SMALL_COUNT = re.compile(r"(?:<=?|≤) ?\d{1,2}")
_ERROR_CELL = re.compile(r"#[¡¿]?[^\W\d][\w/. ]*[!?]?|err:\d{3}")
_NUMBER = re.compile(r"(?!\d\d?\.\d\d?\.\d{4})[-+]?[\d.,' ]*\d(e[-+]?\d+)?", re.I)
# Provisional, estimated, revised, a break, unreliable; or the sign of a footnote.
_FLAG = r"(\d)(?: ?(?:\*+|[¹²³⁴⁵⁶⁷⁸⁹†]+\)?|[(\[][bepruBEPRU1-9][)\]])| [bepruBEPRU]{1,2})$"
_MARKS = {"point": (".", ","), "comma": (",", ".")}


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_amount(text: str) -> bool:
    """A number as a table may dress it."""
    return is_number(re.sub(_FLAG, r"\1", text).rstrip(" %"))


def is_missing(text: str) -> bool:
    text = folded(text)
    return text in _MISSING or bool(_SMALL_COUNT.fullmatch(text) or _ERROR_CELL.fullmatch(text))


def _pattern(decimal: str, measure: str) -> str:
    mark, separator = (f"[{sign}]" for sign in _MARKS[decimal])
    whole = r"\d+|\d{1,3}(?:[ ']\d{3})+"
    if measure not in (*RATES, "ax"):
        whole += rf"|[1-9]\d{{0,2}}(?:{separator}\d{{3}})+"
    percent = "| ?%" if measure in RATES else ""
    return rf"^[+-]?(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d{{1,3}}{percent})?$"


@dataclass(frozen=True)
class _Column:
    """The distinct texts of a column, and which of them fit each decimal mark."""

    body: Body
    measure: str
    written: Any
    texts: Any
    codes: Integers
    fits: dict[str, Mask]

    @classmethod
    def of(cls, body: Body, position: int, measure: str, recode: Mapping[str, str]) -> "_Column":
        strings = pc.fill_null(body.columns[position].cast(pa.string()), "")
        encoded = pc.dictionary_encode(strings).combine_chunks()
        texts = pc.replace_substring_regex(encoded.dictionary, r"[\s\p{Z}\x{feff}\x{200b}]+", " ")
        texts = pc.utf8_trim(texts, " '=\"")
        texts = pc.replace_substring(pc.replace_substring(texts, "−", "-"), "’", "'")
        for theirs, ours in recode.items():
            texts = pc.if_else(pc.equal(texts, theirs), ours, texts)
        texts = pc.replace_substring_regex(texts, _FLAG, r"\1")
        texts = pc.replace_substring_regex(texts, "[¹²³⁴-⁹]", "^")  # which NFKC would make digits
        texts = pc.utf8_normalize(texts, "NFKC")
        fits = {decimal: _matches(texts, _pattern(decimal, measure)) for decimal in _MARKS}
        return cls(body, measure, encoded.dictionary, texts, encoded.indices.to_numpy(), fits)

    def first(self, among: Mask) -> str:
        """Where the first of these texts stands, and what it is."""
        index = np.argmax(among[self.codes])
        return f"{self.body.locate(index)}: {self.measure} is '{self.written[self.codes[index]]}'"

    def refuse(self, among: Mask, remedy: str) -> NoReturn:
        raise Error(f"{self.first(among)}. {remedy}")

    def require_numbers(self) -> None:
        for code in np.flatnonzero(~self.fits["point"] & ~self.fits["comma"]):
            if not is_missing(text := self.texts[code].as_py()):
                sentence = (
                    f"{self.first(np.arange(len(self.texts)) == code)}. Write a number, leave the "
                    f"cell empty, or say what it means with --recode {self.measure}:THEIRS=OURS."
                )
                if self.measure in MEASURES and len(text) < 20 and not re.search(r"\d", text):
                    remedy = " With nothing after the =, it is missing."
                    raise ask(sentence + remedy, Setting("recode", "", f"{self.measure}:{text}"))
                raise Error(sentence)

    def amounts(self, decimal: str) -> Floats:
        mark, separator = _MARKS[decimal]
        plain = pc.replace_substring_regex(self.texts, f"^[+]|[ '{separator}]", "")
        plain = pc.replace_substring(pc.replace_substring(plain, mark, "."), "%", "e-2")
        amounts = _floats(pc.if_else(self.fits[decimal], plain, None))
        if np.isinf(amounts).any():
            self.refuse(np.isinf(amounts), "Write a finite number.")
        return amounts[self.codes]


def _matches(texts: Any, pattern: str) -> Mask:
    return np.asarray(pc.match_substring_regex(texts, pattern), bool)


def _floats(column: Any) -> Floats:
    # Adding 0 turns -0 into 0.
    return np.asarray(column.cast(pa.float64(), safe=False), np.float64) + 0.0


def _is_typed(column: Any) -> bool:
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_null)
    return any(is_kind(column.type) for is_kind in kinds)


def _plain(column: Any) -> Floats | None:
    """A column of nothing but numbers with a decimal point, which is nearly every one."""
    try:
        if pa.types.is_decimal(column.type):  # Arrow's direct cast is off in the last digit
            column = column.cast(pa.string())
        elif not _is_typed(column):
            column = column.cast(pa.string())
            blank = pc.is_in(column, pa.array(["", "NA", "."]))
            column = pc.if_else(blank, None, column) if pc.any(blank).as_py() else column
        amounts = _floats(column)
    except pa.ArrowException:
        return None
    return None if np.isinf(amounts).any() else amounts


def _is_clear(columns: list[Any]) -> bool:
    """Whether an early number shows that the points are decimal, or there are none."""
    proof = r"\d{4}\.\d|^0\.\d|\.(\d{1,2}|\d{4,})$"
    return any(_matches(column[:1000], proof).any() for column in columns) or not any(
        _matches(column, r"\d\.\d").any() for column in columns
    )


def read_numbers(
    body: Body, measures: Mapping[int, str], options: Options, points_are_usual: bool
) -> dict[int, Floats]:
    """The amounts in the columns at these positions; NaN where a cell is missing."""
    typed = {at for at in measures if _is_typed(body.columns[at])}
    plain = {
        position: amounts
        for position, measure in measures.items()
        if measure not in options.recode and (position in typed or options.decimal != "comma")
        if (amounts := _plain(body.columns[position])) is not None
    }
    texts = [body.columns[position] for position in measures.keys() - typed]
    if len(plain) == len(measures) and (points_are_usual or options.decimal or _is_clear(texts)):
        return plain
    columns = {
        position: _Column.of(body, position, measure, options.recode.get(measure, {}))
        for position, measure in measures.items()
        if position not in plain or position not in typed
    }
    for column in columns.values():
        column.require_numbers()
    decimal = _decimal_mark(list(columns.values()), options.decimal, points_are_usual)
    return plain | {position: column.amounts(decimal) for position, column in columns.items()}


def has_only_dashes(body: Body, amounts: Mapping[int, Floats]) -> bool:
    """Whether there are missing cells, and each holds a dash."""
    marks = {
        folded(str(text))
        for at, own in amounts.items()
        if not _is_typed(body.columns[at]) and np.isnan(own).any()
        for text in pc.unique(body.columns[at].filter(np.isnan(own))).to_pylist()
    }
    return marks == {"-"}


def _decimal_mark(columns: list[_Column], given: str | None, points_are_usual: bool) -> str:
    proofs = {}
    for decimal, other in (("point", "comma"), ("comma", "point")):
        for column in reversed(columns):
            if (only := column.fits[decimal] & ~column.fits[other]).any():
                proofs[decimal] = column, only
    if given:
        for decimal, (column, only) in proofs.items():
            if decimal != given:
                column.refuse(only, f"That contradicts --decimal {given}. Correct one of them.")
        return given
    if len(proofs) == 2:
        point, comma = (column.first(only) for column, only in proofs.values())
        raise Error(f"{comma}, with a decimal comma; but {point}. Use one decimal mark throughout.")
    if proofs:
        return next(iter(proofs))
    for column in columns:
        unclear = column.fits["point"] & _matches(column.texts, "," if points_are_usual else "[.,]")
        if unclear.any():
            return _by_whole_numbers(columns, column, unclear)
    return "point"


def _by_whole_numbers(columns: list[_Column], doubtful: _Column, unclear: Mask) -> str:
    """Where only 1.234 and the like have a mark, and 900 has none, it separates thousands.

    A table with decimals would show 900.000, or else 12.5, once it has enough numbers.
    """
    marked = [column for column in columns if _matches(column.texts, r"\d[.,]\d").any()]

    def texts_like(pattern: str) -> int:
        return sum(int(_matches(column.texts, pattern).sum()) for column in marked)

    points, commas = texts_like(r"\d\.\d"), texts_like(r"\d,\d")
    decimal = "comma" if points else "point"
    is_custom = doubtful.body.sheet.delimiter == (";" if points else ",")
    is_whole = texts_like(r"^[1-9]\d{0,2}$") >= 3 and not texts_like(r"^\d{4,}$")
    if is_whole and not (points and commas) and (is_custom or points + commas >= 10):
        return decimal
    raise ask(
        f"{doubtful.first(unclear)}. The mark may separate thousands or decimals, and no other "
        "number tells. Name the decimal mark with --decimal point or --decimal comma.",
        Setting("decimal", decimal if is_custom or points + commas >= 10 else "MARK"),
        trial=[Setting("decimal", decimal)],
    )
