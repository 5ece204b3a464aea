"""What a study says of the gaps between its paired units: the finding, and its section."""

from collections.abc import Mapping
from itertools import cycle
from statistics import fmean

from pydemo.reporting import marks
from pydemo.reporting.figure import PALETTE, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.names import capitalised
from pydemo.reporting.page import Section
from pydemo.reporting.study_names import MOST_ROWS, Variable, row_name
from pydemo.reporting.table import Column, Table
from pydemo.reporting.wording import amount, listed


def finding(
    table: Table, variables: Mapping[str, Variable], output: Variable, sides: list[str]
) -> str:
    """Each pair has units of its own, so the mean of the ranges is the range of the mean."""
    inputs = table.by("input")
    gaps = inputs[table["input"][0]]["gap"]
    gap, unit = fmean(gaps), f" {output.unit}" if output.unit else ""
    sign = -1 if gap < 0 else 1
    mean = f", on average over {len(gaps):,} pairs" if len(gaps) > 1 else ""
    parts, has_range = [], False
    for name, rows in sorted(inputs.items(), key=lambda one: -sign * fmean(one[1]["effect"])):
        least, most = (
            amount(end) for end in sorted(sign * fmean(rows[f"effect_{e}"]) for e in ("min", "max"))
        )
        has_range |= least != most
        span = f" ({least} to {most})" if least != most else ""
        parts.append(f"{amount(sign * fmean(rows['effect']))}{span} to {variables[name].words}")
    return (
        f"{capitalised(output.words)} is {amount(abs(gap))}{unit} "
        f"{'lower' if gap < 0 else 'higher'} for {sides[1]} than for {sides[0]}{mean}. "
        f"Of that, the study puts down {listed(parts)}."
        f"{' The ranges are those that equally good weights give.' * has_range}"
    )


def section(
    table: Table, variables: Mapping[str, Variable], output: Variable, pair_by: Variable
) -> Section:
    inputs = table.by("input")
    pairs = inputs[table["input"][0]].rows()
    most = max(1, MOST_ROWS // len(inputs))
    widest = max(table.rows(), key=lambda row: round(row["effect_max"] - row["effect_min"], 9))
    text = (
        f"Each pair's gap in {output.words}, split between the inputs by Braynova's method. The "
        "split describes the gap; it does not show cause. "
    )
    if widest["effect_max"] - widest["effect_min"] > 1e-6 * abs(widest["gap"] or 1):
        text += (
            "A line has an effect's range. The widest is that of "
            f"{variables[widest['input']].words} for {pair_by.words} {row_name(widest, 'pair')}: "
            f"{amount(widest['effect_min'])} to {amount(widest['effect_max'])}."
        )
    if len(pairs) > most:
        text += f" The chart has the first {most} pairs, and the table all."

    def draw(chart: Chart) -> None:
        names = [row_name(row, "pair") for row in pairs[:most]]
        unit = f"Part of the gap ({output.unit or f'in units of {output.words}'})"
        axes = marks.named_rows(chart, names, unit, pair_by.heading, lines=1.2 * len(inputs))
        parts, ranges = [], []
        for (name, rows), colour in zip(inputs.items(), cycle(PALETTE), strict=False):
            parts.append(Series(capitalised(variables[name].words), rows["effect"][:most], colour))
            least, greatest = rows["effect_min"][:most], rows["effect_max"][:most]
            ranges.append((Series("Range", least, ""), Series("Range", greatest, "")))
        chart.add_key(marks.row_bars(axes, parts, ranges))

    columns = {"effect_min": Column("Least"), "effect_max": Column("Greatest")}
    columns["pair"] = Column(pair_by.heading)
    return Section("effects", "Effects and their ranges", text, table, columns, draw)
