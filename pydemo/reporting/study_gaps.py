"""What a study says of the gaps between its paired units: the finding, and its section."""

from collections.abc import Mapping
from itertools import cycle

from pydemo.reporting import marks
from pydemo.reporting.figure import PALETTE, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.names import capitalised
from pydemo.reporting.page import Section
from pydemo.reporting.study_names import MOST_ROWS, Variable, row_name
from pydemo.reporting.table import Column, Table
from pydemo.reporting.wording import amount, listed

# Each pair has units of its own, so the mean of the ranges is the range of the mean.
MEANS = """SELECT input, count(*) AS pairs, count(*) FILTER (gap < 0) AS negative_gaps,
    avg(gap) AS gap, avg(effect) AS effect,
    avg(effect_min) AS effect_min, avg(effect_max) AS effect_max
FROM dea_gap WHERE study = $study
GROUP BY input ORDER BY sign(avg(gap)) * avg(effect) DESC, input"""

_COLUMNS = {"effect_min": Column("Least"), "effect_max": Column("Greatest")}


def finding(
    means: Table, variables: Mapping[str, Variable], output: Variable, sides: list[str]
) -> Section:
    gap, pairs, negative = (means[name][0] for name in ("gap", "pairs", "negative_gaps"))
    parts, has_range = [], False
    for row in means.rows():
        least, most = amount(row["effect_min"]), amount(row["effect_max"])
        has_range |= least != most
        span = f" ({least} to {most})" if least != most else ""
        parts.append(f"{amount(row['effect'])}{span} to {variables[row['input']].words}")
    size = f"{amount(abs(gap))} {output.unit}".rstrip()
    contrast = f"{size} {'lower' if gap < 0 else 'higher'} for {sides[1]} than"
    if abs(gap) < 1e-9:
        contrast = f"the same for {sides[1]} as"
    spread = f", on average over {pairs:,} pairs" * (pairs > 1)
    if 0 < negative < pairs:
        spread += f", which differ: it is lower in {negative:,} of them"
    text = (
        f"{capitalised(output.words)} is {contrast} for {sides[0]}{spread}. "
        f"Of that{f' gap of {amount(gap)}' * (gap < 1e-9)}, the study puts down {listed(parts)}."
        f"{' The ranges are those that equally good weights give.' * has_range}"
    )
    return Section("finding", "", text, means, _COLUMNS)


def _extremes(rows: Table, variable: Variable, pair_by: Variable) -> str:
    low, high = (pick(rows.rows(), key=lambda row: row["effect"]) for pick in (min, max))
    return (
        f"By {pair_by.words}, the part of {variable.words} runs from {amount(low['effect'])} "
        f"for {row_name(low, 'pair')} to {amount(high['effect'])} for {row_name(high, 'pair')}."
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

    columns = _COLUMNS | {"pair": Column(pair_by.heading)}
    extremes = [_extremes(rows, variables[name], pair_by) for name, rows in inputs.items()]
    result = " ".join(extremes) if len(pairs) > 1 else ""
    return Section("effects", "Effects and their ranges", text, table, columns, draw, result)
