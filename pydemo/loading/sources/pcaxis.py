"""PC-Axis files: statements such as VALUES("sex")="men","women"; and then DATA."""

import re
from typing import Any

import pyarrow as pa

from pydemo.errors import Error
from pydemo.loading.sources.cubes import Axis, CubeSheet, cells_of
from pydemo.loading.sources.sheet import Sheet

START = re.compile(
    r"\s*(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGES?|CREATION-DATE|DECIMALS|MATRIX|SUBJECT-\w+|TITLE)"
    r'\s*=\s*("[^"]*"|\d+)\s*[;,"]',
    re.I,
)
_KEYWORD = re.compile(r'\s*([\w-]+)(?:\[([\w-]+)\])?\s*(?:\(((?:"[^"]*+"|[^")])*+)\))?\s*=')
_VALUE = re.compile(r'((?:"[^"]*+"|[^";])*+);')
_TEXT = re.compile(r'(?:"[^"]*+"\s*+)++')
_DATUM = re.compile(r'"[^"]*"|[^\s,;"]+')
_ROLES = {"TIMEVAL": "year", "MAP": "area"}
_KNOWN_LANGUAGES = {
    "en",
    "de",
    "fr",
    "es",
    "it",
    "pt",
    "nl",
    "sv",
    "da",
    "no",
    "fi",
    "is",
    "bg",
    "ru",
}

_Statements = dict[tuple[str, ...], str]


def read_pc_axis(name: str, text: str) -> Sheet:
    by_language, data = _statements(name, text)
    said = by_language[""]
    main = _texts(said.get(("LANGUAGE",), '"en"'))[:1]
    if _KNOWN_LANGUAGES.isdisjoint(main) and ("STUB",) in by_language.get("en", {}):
        said = {key: value for key, value in said.items() if key[0] != "KEYS"} | by_language["en"]
    stub, heading = (_texts(said.get((keyword,), "")) for keyword in ("STUB", "HEADING"))
    axes = [_axis(name, title, said) for title in (*stub, *heading)]
    if not axes:
        raise Error(f"{name} is PC-Axis without STUB and HEADING. Fetch it again.")
    cells = _DATUM.findall(data)
    if any(key[0] == "KEYS" for key in by_language[""]):
        cells = _unpacked(name, cells, axes, by_language[""])
    lines = ("TITLE", "CONTENTS", "REFPERIOD", *(() if any(a.units for a in axes) else ("UNITS",)))
    caption = {" ".join(_texts(value)): 0 for key, value in said.items() if key[0] in lines}
    return CubeSheet(name, "\n".join(caption), axes, _values(cells))


def _statements(name: str, text: str) -> tuple[dict[str, _Statements], str]:
    """By language, where '' is the main one, and the text of the data."""
    by_language: dict[str, _Statements] = {"": {}}
    at = 0
    while keyword := _KEYWORD.match(text, at):
        if keyword[1].upper() == "DATA":
            return by_language, text[keyword.end() :].rstrip("\x1a\0 \r\n")
        if not (value := _VALUE.match(text, keyword.end())):
            break
        key = (keyword[1].upper(), *_texts(keyword[3] or ""))
        by_language.setdefault(keyword[2] or "", {})[key] = value[1]
        at = value.end()
    raise Error(
        f"{name}, line {text.count(chr(10), 0, at + 2) + 1}: the PC-Axis keywords break off before "
        "DATA. Look for a lost quotation mark or semicolon, or fetch the file again."
    )


def _texts(value: str) -> list[str]:
    """Quoted pieces without a comma between them are one text."""
    return ["".join(re.findall(r'"([^"]*)"', text)) for text in _TEXT.findall(value)]


def _axis(name: str, title: str, said: _Statements) -> Axis:
    labels = _texts(said.get(("VALUES", title)) or said.get(("CODES", title), ""))
    if not labels:
        raise Error(f"{name} has no VALUES for its variable {title}. Fetch it again.")
    if [title] == _texts(said.get(("CONTVARIABLE",), "")):
        units = [said.get(("UNITS", label), said.get(("UNITS",), "")) for label in labels]
        return Axis(title, labels, "measure", [" ".join(_texts(unit)) for unit in units])
    return Axis(title, labels, next((r for key, r in _ROLES.items() if (key, title) in said), None))


def _unpacked(name: str, cells: list[str], axes: list[Axis], said: _Statements) -> list[str]:
    """With KEYS, each row starts with its labels, and rows of nothing but zeros are left out."""
    keys = [
        _texts(said.get((said.get(("KEYS", title), "").strip().upper(), title), ""))
        for title in _texts(said.get(("STUB",), ""))
    ]
    places = [{f'"{key}"': at for at, key in enumerate(own)} for own in keys]
    whole = ["0"] * cells_of(name, axes)
    width = cells_of(name, axes[len(keys) :])
    for start in range(0, len(cells), len(keys) + width):
        own, row = cells[start : start + len(keys) + width], 0
        for key, known, axis in zip(own, places, axes, strict=False):
            if known.get(key, len(axis.labels)) >= len(axis.labels) or len(own) < len(keys) + width:
                raise Error(f"{name}: the row of DATA at {key} fits no KEYS. Fetch the file again.")
            row = row * len(axis.labels) + known[key]
        whole[row * width : (row + 1) * width] = own[len(keys) :]
    return whole


def _values(cells: list[str]) -> Any:
    """The format's dash is nil, and its dots are missing."""
    signs = {'"-"': "0", "-": "0"} | {f'"{"." * dots}"': "" for dots in range(8)}
    return pa.array([signs.get(cell, cell) for cell in cells], pa.string())
