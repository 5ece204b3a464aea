"""What readers must be told of a place that was projected or forecast."""

import json
from typing import Any

from pydemo.database.sqltools import Connection, scalar
from pydemo.reporting.names import place_name
from pydemo.reporting.wording import listed, trend_variant

_RECIPE = "SELECT method, from_year, forecast FROM internal.kept_place WHERE place = ?"
_STATUS = """SELECT method, source, from_year, to_year, options, stale, edited
FROM internal.place_status WHERE place = ?"""
_COUNTED = """SELECT count(*) FROM internal.place_row
WHERE place = $place AND year = $year AND sex = $sex AND measure = 'deaths'"""
_ASSUMPTIONS = {
    "rates_from": "the rates of the five years from {}",
    **{
        f"{factor}_{option}": f"{factor} {words}"
        for factor in ("fertility", "mortality", "migration")
        for option, words in (("from", "as in the five years from {}"), ("scale", "times {}"))
    },
    "forecast": "mortality as in {}",
    "migration": "no migration",
    "net_migrants": "{} net migrants a year",
}


def is_foreseen(con: Connection, place: str, period: str, sex: str) -> bool:
    """Whether a stratum's mortality is projected or forecast, in whole or in part."""
    year = int(period.rpartition("-")[2])
    for method, first_year, forecast in con.execute(_RECIPE, [place]).fetchall():
        if method == "cohorts" and forecast:  # those that are forecast have rates, not deaths
            return not scalar(con, _COUNTED, {"place": place, "year": year, "sex": sex})
        return bool(method == "forecast" or (method == "projection" and year >= first_year))
    return False


def kept_notices(con: Connection, place: str) -> list[str]:
    if not con.execute(_RECIPE, [place]).fetchall():  # much quicker to ask than the status
        return []
    notices = []
    for method, source, first, last, options, stale, edited in con.execute(
        _STATUS, [place]
    ).fetchall():
        given, name = json.loads(options), place_name(con, place)
        if method == "projection":
            text = f"After 1 January {first}, {name} is a projection of {place_name(con, source)}"
            text += _assumptions(given)
        elif method == "forecast":
            variant = trend_variant(given.get("fit", "poisson"), given.get("jump_off", "fit"))
            text = (
                f"{name} is a forecast from {place_name(con, source)}, {first}–{last} ({variant})."
            )
        elif "forecast" in given:
            text = (
                f"Unfinished cohorts of {name} are completed by the forecast {given['forecast']}."
            )
        else:
            continue
        if edited:
            text += " Its rows were edited since."
        elif stale:
            text += " Its source has changed since; `pydemo refresh` makes it again."
        notices.append(text)
    return notices


def _assumptions(given: dict[str, Any]) -> str:
    own = [
        words.format(_in_turn(given[name], "," * (name == "net_migrants")))
        for name, words in _ASSUMPTIONS.items()
        if name in given
    ]
    held = "" if "rates_from" in given else " from the rates of the five years before"
    return f"{held}{f', with {listed(own)}' if own else ''}."


def _in_turn(given: Any, separator: str) -> str:
    steps = given if isinstance(given, list) else [given]
    return " then ".join(one if isinstance(one, str) else f"{one:{separator}}" for one in steps)
