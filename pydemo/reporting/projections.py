"""What readers must be told of a place that is a kept projection."""

import json
from typing import Any

from pydemo.database.sqltools import Connection, scalar
from pydemo.reporting.names import place_name
from pydemo.reporting.wording import listed

_KEPT = "SELECT source, from_year, options, stale, edited FROM internal.kept_projection"
_ASSUMPTIONS = {
    "rates_from": "the rates of the five years from {}",
    **{
        f"{factor}_{option}": f"{factor} {words}"
        for factor in ("fertility", "mortality", "migration")
        for option, words in (("from", "as in the five years from {}"), ("scale", "times {}"))
    },
    "migration": "no migration",
    "net_migrants": "{} net migrants a year",
}


def projected_from(con: Connection, place: str) -> int | None:
    """The last 1 January with a real population. It is quick to ask."""
    year: int | None = scalar(
        con, "SELECT from_year FROM internal.kept_place WHERE place = ?", [place]
    )
    return year


def projection_notices(con: Connection, place: str) -> list[str]:
    if projected_from(con, place) is None:
        return []
    notices = []
    for source, year, options, stale, edited in con.execute(
        f"{_KEPT} WHERE place = ?", [place]
    ).fetchall():
        given = json.loads(options)
        own = [
            words.format(_in_turn(given[name], "," * (name == "net_migrants")))
            for name, words in _ASSUMPTIONS.items()
            if name in given
        ]
        held = "" if "rates_from" in given else " from the rates of the five years before"
        text = (
            f"After 1 January {year}, {place_name(con, place)} is a projection of "
            f"{place_name(con, source)}{held}{f', with {listed(own)}' if own else ''}."
        )
        if edited:
            text += " Its rows were edited since."
        elif stale:
            text += " Its source has changed since; `pydemo refresh` makes it again."
        notices.append(text)
    return notices


def _in_turn(given: Any, separator: str) -> str:
    steps = given if isinstance(given, list) else [given]
    return " then ".join(one if isinstance(one, str) else f"{one:{separator}}" for one in steps)
