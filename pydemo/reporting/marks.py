"""Lines, bars and dots on a chart's axes. Nothing here knows what the numbers mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from pydemo.reporting.figure import GREY, INK, Chart

WITHOUT_LIMITS = " A bar has no limits where those cannot be relied on; the table says why."

Key = list[tuple[Artist, str]]

_INCHES_PER_AGE_LABEL = 0.135
_INCHES_BESIDE_AXES = 1.0
_INCHES_PER_LINE = 0.17
_LABELS_SHARE = 0.36


@dataclass(frozen=True)
class Series:
    label: str
    values: Sequence[float | None]
    colour: str

    @property
    def array(self) -> np.ndarray[Any, np.dtype[np.float64]]:
        return np.array(self.values, dtype=float)  # a NULL is a nan, which is not drawn


def trusted_limits(
    rows: Sequence[Mapping[str, Any]], lower: str = "lower", upper: str = "upper"
) -> tuple[Series, Series]:
    """The limits of the rows that are not flagged."""
    low, high = (
        Series(
            "95% limits", [None if row.get("unreliable") else row.get(name) for row in rows], INK
        )
        for name in (lower, upper)
    )
    return low, high


def plain_numbers(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,.10g}".replace("-", "−")))


def panels(chart: Chart, count: int, across: bool = False, shared: str = "y") -> list[Axes]:
    """Axes on one scale: side by side, or one below another."""
    if not across:
        chart.grow(2.3 * (count - 1))
    shape = (1, count) if across else (count, 1)
    grid = chart.subplots(*shape, sharex=shared == "x", sharey=shared == "y", squeeze=False)
    for axes in grid.flat:
        axes.tick_params(labelbottom=True)
    return list(grid.flat)


def age_panels(chart: Chart, count: int, ages: list[str]) -> list[Axes]:
    """For `age_bars`: side by side only where that leaves room to name every group."""
    across = count == 2 and not chart.narrow and _have_room(chart, [*ages, "", *ages])
    return panels(chart, count, across, "x" if _lie_down(chart, ages) else "y")


def _have_room(chart: Chart, ages: list[str]) -> bool:
    return len(ages) * _INCHES_PER_AGE_LABEL <= chart.get_figwidth() - _INCHES_BESIDE_AXES


def _lie_down(chart: Chart, ages: list[str]) -> bool:
    """Single ages can be counted off between their labels, but wider groups each need theirs."""
    return not _have_room(chart, ages) and any("–" in age for age in ages)


def age_line(axes: Axes, ages: Sequence[float], series: Series, dashed: bool) -> Artist:
    """Dashes keep two lines apart in grey print; dots show a value between two holes."""
    holes = np.pad(np.isnan(series.array), 1, constant_values=True)
    alone = np.flatnonzero(holes[:-2] & holes[2:] & ~holes[1:-1]).tolist()
    [line] = axes.plot(
        ages,
        series.array,
        color=series.colour,
        linestyle="--" if dashed else "-",
        marker="." if alone else "",
        markevery=alone or None,
    )
    axes.set_xlabel("Age (years)")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y", visible=True)
    plain_numbers(axes.yaxis)
    return line


def log_scale(axes: Axes) -> None:
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.set_ylim(10 ** np.floor(np.log10(low)), max(high, 10 ** np.ceil(np.log10(low))))
    axes.yaxis.set_minor_locator(NullLocator())
    plain_numbers(axes.yaxis)


def age_bars(
    axes: Axes,
    ages: list[str],
    parts: list[Series],
    unit: str,
    total: Series | None = None,
    limits: tuple[Series, Series] | None = None,
) -> Key:
    """Parts stacked up from zero if positive, else down, with a dot at their total."""
    chart = axes.figure
    assert isinstance(chart, Chart)
    lying = _lie_down(chart, ages)
    key: Key = []
    places = np.arange(len(ages))
    above, below = np.zeros(len(ages)), np.zeros(len(ages))
    for part in parts:
        values = np.nan_to_num(part.array)
        start = np.where(values < 0, below, above)
        bars = (axes.barh if lying else axes.bar)(places, values, 0.8, start, color=part.colour)
        above, below = above + values.clip(min=0), below + values.clip(max=0)
        key.append((bars[0], part.label))
    if total:
        points = (total.array, places) if lying else (places, total.array)
        [dots] = axes.plot(*points, "o", color=INK, markersize=3.5)
        key.append((dots, total.label))
    if limits and not np.isnan(limits[0].array).all():
        whiskers = axes.hlines if lying else axes.vlines
        lines = whiskers(places, limits[0].array, limits[1].array, color=INK, linewidth=1)
        key.append((lines, limits[0].label))
    axes.use_sticky_edges = False
    of_ages, of_values = (axes.yaxis, axes.xaxis) if lying else (axes.xaxis, axes.yaxis)
    (axes.axvline if lying else axes.axhline)(0, color=GREY, linewidth=0.8)
    if lying:
        chart.grow(max(0, len(ages) * _INCHES_PER_LINE - 2))
        axes.set_ylim(len(ages) - 0.4, -0.6)
        axes.set_yticks(places, ages)
        of_values.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    else:
        axes.margins(x=0.01)
        _name_ages(chart, axes, ages)
    of_ages.set_label_text("Age group (years)")
    if axes.get_position().x0 < 0.5:  # a panel on the right shares its neighbour's axis
        of_values.set_label_text(unit)
    of_values.grid(visible=True)
    plain_numbers(of_values)
    return key


def _name_ages(chart: Chart, axes: Axes, ages: list[str]) -> None:
    """Every group; or, of many single ages, the round ones and the open group."""
    named = list(range(len(ages)))
    if not _have_room(chart, ages):
        step = 10 if chart.narrow else 5
        named = [place for place in named[: -step // 2 - 1] if int(ages[place]) % step == 0]
        named.append(len(ages) - 1)
        axes.set_xticks(range(len(ages)), minor=True)
    upright = axes.get_position().width * chart.get_figwidth() / len(ages) > 0.5
    axes.set_xticks(named, [ages[place] for place in named], rotation=0 if upright else 90)


def named_rows(chart: Chart, names: list[str], unit: str, of: str, lines: float = 1.3) -> Axes:
    """Axes with one row a name, from the top down, and as tall as the names need."""
    labels = [chart.wrapped(name, _LABELS_SHARE) for name in names]
    tallest = max(lines, *(label.count("\n") + 1.2 for label in labels))
    chart.set_figheight(max(1.8, 0.8 + len(names) * tallest * _INCHES_PER_LINE))
    axes = chart.add_subplot()
    axes.set_yticks(range(len(names)), labels)
    axes.set(xlabel=chart.wrapped(unit, 0.55), ylabel=of, ylim=(len(names) - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator(4 if chart.narrow else 8, steps=[1, 2, 5, 10]))
    axes.grid(axis="x", visible=True)
    plain_numbers(axes.xaxis)
    return axes


def row_bars(
    axes: Axes, parts: list[Series], ranges: list[tuple[Series, Series]] | None = None
) -> Key:
    """In each row, one bar a part; `ranges` has each part's least and greatest values."""
    key: Key = []
    height = 0.8 / len(parts)
    for number, part in enumerate(parts):
        places = np.arange(len(part.values)) - 0.4 + height * (number + 0.5)
        key.append((axes.barh(places, part.array, height, color=part.colour)[0], part.label))
        if ranges:
            least, most = ranges[number]
            whiskers = axes.hlines(places, least.array, most.array, color=INK, linewidth=1.2)
    if ranges and not all(np.isnan(least.array).all() for least, _ in ranges):
        key.append((whiskers, least.label))
    axes.use_sticky_edges = False
    axes.axvline(0, color=GREY, linewidth=0.8)
    return key
