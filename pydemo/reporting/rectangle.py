"""The section on Hristov's cases, with his rectangle of net and joint effects at one age."""

import math
from itertools import groupby
from typing import Any

from matplotlib.patches import Rectangle

from pydemo.errors import Error
from pydemo.reporting.figure import BLUE, GREEN, INK, ORANGE, Chart
from pydemo.reporting.marks import Key
from pydemo.reporting.page import Section
from pydemo.reporting.pair import Pair
from pydemo.reporting.table import Column, Table, age_span
from pydemo.reporting.wording import amount, listed

_CASES = """SELECT age, n, sgn_case, qx_base, qx_other, lx_base, lx_other,
    net_q, net_l, joint, gross_q, gross_l
FROM hristov($base, $other, last_age := $last_age)
ORDER BY age"""
_COLUMNS = {
    "net_q": Column("Net effect of q", "deaths", 2),
    "net_l": Column("Net effect of l", "deaths", 2),
    "joint": Column("Joint effect", "deaths", 2),
    "gross_q": Column("Gross effect of q", "deaths", 2),
    "gross_l": Column("Gross effect of l", "deaths", 2),
    "sgn_case": Column("Case"),
}
_THINNEST = 0.15  # of a side
_MOST_RUNS = 6

Row = dict[str, Any]


def section(pair: Pair, age: int | None) -> Section:
    table = pair.query(_CASES)
    row = _chosen(table, age)
    base, other = pair.names
    ages = f"{'age' if row['n'] == 1 else 'ages'} {age_span(row['age'], row['n'])}"
    text = (
        "Deaths are the risk of dying q times the survivors l, so each side's deaths are a "
        f"rectangle. From {base.short} to {other.short}, {_runs(table)}. There is a joint effect "
        f"only where both rose or both fell. The chart is for {ages}."
    )
    if any(0 < _change(row, factor) < _THINNEST for factor in ("qx", "lx")):
        text += " A strip that would be too thin to see is drawn wider than to scale."
    columns = dict(_COLUMNS)
    for side, name in (("base", base), ("other", other)):
        columns[f"qx_{side}"] = Column("q", name.short, 6)
        columns[f"lx_{side}"] = Column("l", name.short, 0)

    def draw(chart: Chart) -> None:
        _draw(chart, row, f"At {ages}, {row['sgn_case']}", [base.heading, other.heading])

    return Section("rectangle", "Net and joint effects", text, table, columns, draw)


def _chosen(table: Table, age: int | None) -> Row:
    """By default, the age at which the risk of dying saves or costs the most lives."""
    rows = table.rows()
    if age is None:
        return max(rows, key=lambda row: abs(row["gross_q"]))
    if age not in range(rows[0]["age"], 201):
        raise Error(f"rectangle_age is {age!r}. Give a whole age from {rows[0]['age']} to 200.")
    return [row for row in rows if row["age"] <= age][-1]


def _runs(table: Table) -> str:
    """Each case with the ages that have it, the commonest first."""
    spans: dict[str, list[str]] = {}
    for case, run in groupby(table.rows(), key=lambda row: row["sgn_case"]):
        first, last = (rows := list(run))[0], rows[-1]
        width = last["n"] and last["age"] + last["n"] - first["age"]
        spans.setdefault(case, []).append(age_span(first["age"], width))
    parts = []
    for case in sorted(spans, key=lambda case: -table["sgn_case"].count(case)):
        own = spans[case]
        ages = listed(own) if len(own) <= _MOST_RUNS else f"{', '.join(own[:_MOST_RUNS])} and more"
        words = case.replace(",", " and").replace("unchanged", "stayed the same")
        parts.append(f"{words} at {'age' if own[0].isdigit() and len(own) == 1 else 'ages'} {ages}")
    return "; ".join(parts)


def _change(row: Row, factor: str) -> float:
    """As a share of the greater value."""
    low, high = sorted([row[f"{factor}_base"], row[f"{factor}_other"]])
    return 0.0 if high - low <= 1e-14 * high else float(1 - low / high)


def _draw(chart: Chart, row: Row, title: str, names: list[str]) -> None:
    chart.grow(0.3)
    axes = chart.add_subplot()
    inner, ends = [], []
    for axis, factor in ((axes.xaxis, "lx"), (axes.yaxis, "qx")):
        values = [row[f"{factor}_base"], row[f"{factor}_other"]]
        change = _change(row, factor)
        edge = 1 - (change and max(change, _THINNEST))
        places = [edge if value < max(values) else 1.0 for value in values]
        labels = dict(zip(places, _told_apart(values), strict=True))
        labels = labels if edge < _THINNEST else {0.0: "0"} | labels
        axis.set_ticks(list(labels), list(labels.values()))
        if factor == "lx" and 0 < change < 0.35:  # or the two would collide
            axis.get_major_ticks()[list(labels).index(1.0)].set_pad(15)
        inner.append(edge)
        ends.append(places)
    width, height = inner
    shared = min(row["qx_base"], row["qx_other"]) * min(row["lx_base"], row["lx_other"])
    areas = [
        ((0, 0, width, height), "#dddddd", f"Deaths on both sides: {amount(shared)}"),
        ((0, height, width, 1 - height), BLUE, _effect(row, "net_q")),
        ((width, 0, 1 - width, height), ORANGE, _effect(row, "net_l")),
    ]
    if row["sgn_case"].startswith("both"):
        areas.append(((width, height, 1 - width, 1 - height), GREEN, _effect(row, "joint")))
    key: Key = [
        (axes.add_patch(Rectangle((left, bottom), across, up, color=colour, lw=0)), label)
        for (left, bottom, across, up), colour, label in areas
    ]
    for across, up, name, style in zip(*ends, names, ("-", "--"), strict=True):
        outline = Rectangle((0, 0), across, up, fill=False, color=INK, ls=style, lw=1.5)
        key.append((axes.add_patch(outline), name))
    axes.set(xlim=(0, 1.08), ylim=(0, 1.05), title=title)
    axes.set(xlabel="Survivors l (of 100,000)", ylabel="Risk of dying q")
    chart.add_key(key)


def _effect(row: Row, name: str) -> str:
    return f"{_COLUMNS[name].heading}: {amount(row[name], signed=True)}"


def _told_apart(values: list[float]) -> list[str]:
    """With as many decimals as it takes."""
    for decimals in range(max(0, 2 - math.floor(math.log10(max(values) or 1))), 12):
        texts = [f"{value:,.{decimals}f}" for value in values]
        if texts[0] != texts[1] or abs(values[0] - values[1]) < 1e-8:
            break
    return texts
