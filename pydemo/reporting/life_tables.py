"""Sections on the two life tables themselves: death rates, survivors and deaths."""

from functools import partial

from pydemo.reporting import marks
from pydemo.reporting.figure import BLUE, VERMILION, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.page import Section
from pydemo.reporting.pair import Pair
from pydemo.reporting.table import Column, Table

# Where the two sides have different age groups, each group is a row with one side empty.
_SIDE_BY_SIDE = """SELECT age, n,
    max({0}) FILTER (stratum = $base) AS base,
    max({0}) FILTER (stratum = $other) AS other
FROM life_table
WHERE stratum IN ($base, $other){1}
GROUP BY age, n ORDER BY age, n"""


def sections(pair: Pair) -> list[Section]:
    return [_death_rates(pair), _survivors(pair), _deaths(pair)]


def _death_rates(pair: Pair) -> Section:
    table = pair.query(_SIDE_BY_SIDE.format("1000 * mx", ""))
    text = "On this scale, an equal distance between the lines is an equal ratio of the rates."
    if 0 in table["base"] + table["other"]:
        text += " It cannot show an age without deaths, so a line breaks there."
    draw = partial(
        _draw_sides, pair, table, "Deaths per 1,000 person-years", centred=True, log=True
    )
    return Section("death_rates", "Death rates", text, table, _columns(pair, "per 1,000", 3), draw)


def _survivors(pair: Pair) -> Section:
    table = pair.query(_SIDE_BY_SIDE.format("lx", ""))
    text = "How many of 100,000 would reach each age at these death rates. "
    if len({_side(table, side)[0][0] for side in ("base", "other")}) == 1:
        text += "The area between the lines is the gap in life expectancy."
    else:
        text += "The tables start at different ages, each with 100,000, so the heights differ too."
    draw = partial(_draw_sides, pair, table, "Survivors of 100,000", centred=False)
    return Section("survivors", "Survivors", text, table, _columns(pair, "of 100,000", 0), draw)


def _deaths(pair: Pair) -> Section:
    table = pair.query(_SIDE_BY_SIDE.format("dx / n", " AND n IS NOT NULL"))
    text = (
        "The ages at which those 100,000 would die, per year of age. "
        "The open group, in which the last survivors die, has no width and is left out."
    )
    draw = partial(_draw_sides, pair, table, "Deaths of 100,000, per year of age", centred=True)
    return Section("deaths", "Deaths", text, table, _columns(pair, "per year of age", 1), draw)


def _columns(pair: Pair, unit: str, decimals: int) -> dict[str, Column]:
    base, other = (Column(name.heading, unit, decimals) for name in pair.names)
    return {"base": base, "other": other}


def _side(table: Table, side: str, centred: bool = False) -> tuple[list[float], list[float]]:
    """Survivors belong to a group's first age, but rates and deaths to its middle one."""
    rows = [row for row in table.rows() if row[side] is not None]
    ages = [row["age"] + centred * ((row["n"] or 1) - 1) / 2 for row in rows]
    return ages, [row[side] for row in rows]


def _draw_sides(
    pair: Pair, table: Table, unit: str, chart: Chart, *, centred: bool, log: bool = False
) -> None:
    axes = chart.add_subplot()
    key = []
    for side, name, colour in zip(("base", "other"), pair.names, (BLUE, VERMILION), strict=True):
        label = name.heading
        ages, values = _side(table, side, centred)
        series = Series(label, [None if log and not v else v for v in values], colour)
        key.append((marks.age_line(axes, ages, series, dashed=side == "other"), label))
    axes.set_ylabel(unit)
    if log:
        marks.log_scale(axes)
    else:
        axes.set_ylim(bottom=0)
    chart.add_key(key)
