"""The report on a kept DEA study."""

from itertools import cycle
from typing import Any

from pydemo.database.sqltools import Connection, scalar
from pydemo.kept.studies import named
from pydemo.reporting import marks
from pydemo.reporting.figure import BLUE, GREY, PALETTE, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.page import Report, Section
from pydemo.reporting.table import Column, Table, query
from pydemo.reporting.wording import amount

_MOST_ROWS = 40
_MOST_PANELS = 4
_SHAPES = "os^Dv<P"

# {frontier} is empty unless the study has a frontier for each value of a column.
_SETUP = """SELECT relation, inputs, outputs, rts, orientation, bounds, super_efficiency
FROM dea_study WHERE study = $study"""
_SCORES = """SELECT {frontier}unit, efficiency, efficient, reason
FROM dea WHERE study = $study
ORDER BY {frontier}efficiency DESC, unit"""
_CLUSTERS = """SELECT {of_cluster}cluster, unit,{variables}
FROM dea_cluster AS c JOIN dea_variable AS v USING (study, unit)
WHERE study = $study AND c.frontier IS NOT DISTINCT FROM v.frontier
GROUP BY ALL ORDER BY ALL"""
_EFFECTS = """SELECT {frontier}pair, base, other, gap, input,
    level_effect, weight_effect, effect, effect_min, effect_max
FROM dea_gap WHERE study = $study
ORDER BY {frontier}pair, position"""


def study_report(con: Connection, study: str) -> Report:
    kept = named(con, study)  # which refuses an unknown name
    study, group_by, stale = kept.name, kept.recipe.group_by, kept.is_stale()
    variables = scalar(
        con,
        """SELECT list(variable ORDER BY position)
        FROM (SELECT DISTINCT position, variable FROM dea_variable WHERE study = ?)""",
        [study],
    )
    values = ",".join(
        f"\n    max(value) FILTER (position = {position}) AS variable_{position}"
        for position in range(1, len(variables) + 1)
    )

    def ask(sql: str) -> Table:
        frontier, of_cluster = ("frontier, ", "c.frontier, ") if group_by else ("", "")
        filled = sql.format(frontier=frontier, of_cluster=of_cluster, variables=values)
        return query(con, filled, {"study": study})

    setup, scores, clusters, effects = map(ask, (_SETUP, _SCORES, _CLUSTERS, _EFFECTS))
    [model] = setup.rows()
    sections = [_scores(scores, model)]
    if clusters["unit"]:
        sections.append(_clusters(clusters, variables))
    if effects["pair"]:
        sections.append(_effects(effects, model["outputs"]))
    cautions = []
    if stale:
        cautions.append(
            f"{model['relation']} has changed or is gone since these results were computed. "
            "`pydemo refresh` recomputes them."
        )
    columns = {"rts": Column("Returns to scale"), "super_efficiency": Column("Super-efficiency")}
    finding = Section("finding", "", _finding(scores, model), setup, columns)
    return Report(f"DEA study {study}", finding, sections, cautions)


def _name(row: dict[str, Any], column: str) -> str:
    return f"{row[column]} ({row['frontier']})" if "frontier" in row else str(row[column])


def _finding(scores: Table, model: dict[str, Any]) -> str:
    count = sum(map(bool, scores["efficient"]))
    text = f"{count:,} of {len(scores['unit']):,} units {'is' if count == 1 else 'are'} efficient"
    lagging = [row for row in scores.rows() if row["efficiency"] and not row["efficient"]]
    if not lagging:
        return f"{text}."
    worst = (min if model["orientation"] == "input" else max)(
        lagging, key=lambda row: row["efficiency"]
    )
    return (
        f"{text}; the furthest from the frontier is {_name(worst, 'unit')}, with a score of "
        f"{worst['efficiency']:.3f}."
    )


def _scores(table: Table, model: dict[str, Any]) -> Section:
    text = f"Inputs: {model['inputs']}. Outputs: {model['outputs']}. "
    if model["orientation"] == "input":
        text += "A score of 0.8 says that other units reach these outputs with 80% of the inputs."
    else:
        text += "A score of 1.2 says that other units get 20% more output from these inputs."
    if model["bounds"]:
        text += " Bounds on the weights make the comparison stricter than that."
    if model["super_efficiency"]:
        text += " Each unit is left out of its own frontier, so a score can pass 1."
    rows, unit = table.rows(), "Score (1 = on the frontier)"

    def draw(chart: Chart) -> None:
        if len(rows) > _MOST_ROWS:
            axes = chart.add_subplot()
            ranked = sorted((s for s in table["efficiency"] if s is not None), reverse=True)
            axes.plot(range(1, len(ranked) + 1), ranked, color=BLUE)
            axes.axhline(1, color=GREY, linewidth=0.8)
            axes.set(xlabel="Units, from the highest score down (rank)", ylabel=unit)
            return
        axes = marks.named_rows(chart, [_name(row, "unit") for row in rows], unit, "Unit")
        key = []
        for label, wanted, colour in (("Efficient", True, BLUE), ("Not efficient", False, GREY)):
            scores = [r["efficiency"] if bool(r["efficient"]) == wanted else None for r in rows]
            key += marks.row_bars(axes, [Series(label, scores, colour)])
        axes.set_xlim(left=0)
        chart.add_key(key)

    return Section("scores", "Scores", text, table, {"efficiency": Column("Score", "", 3)}, draw)


def _clusters(table: Table, variables: list[str]) -> Section:
    names = {f"variable_{number}": name for number, name in enumerate(variables, 1)}
    *across, up = names
    text = "Units that are alike in all inputs and outputs, by Ward's method."
    shown = table
    if "frontier" in table.values:
        shown = table.where("frontier", table["frontier"][0])
        text += f" The chart has the frontier {table['frontier'][0]}, and the table all."
    if len(across) > _MOST_PANELS:
        across = across[:_MOST_PANELS]
        text += f" The chart has the first {_MOST_PANELS} variables against the last."

    def draw(chart: Chart) -> None:
        for axes, column in zip(marks.panels(chart, len(across)), across, strict=True):
            key: marks.Key = []
            looks = zip(shown.by("cluster").items(), cycle(PALETTE), cycle(_SHAPES), strict=False)
            for (cluster, members), colour, shape in looks:
                [dots] = axes.plot(members[column], members[up], shape, color=colour)
                key.append((dots, f"Cluster {cluster}"))
            axes.set_xlabel(chart.wrapped(f"{names[column]} (as loaded)", 0.4 + 0.4 * chart.narrow))
            if axes.get_position().x0 < 0.5:
                axes.set_ylabel(
                    chart.wrapped(f"{names[up]} (as loaded)", 2.2 / chart.get_figwidth())
                )
            axes.grid(visible=True)
            axes.locator_params(nbins=5)
        chart.add_key(key)

    columns = {column: Column(name) for column, name in names.items()}
    return Section("clusters", "Clusters", text, table, columns, draw)


def _effects(table: Table, output: str) -> Section:
    inputs = table.by("input")
    pairs = inputs[table["input"][0]].rows()
    most = max(1, _MOST_ROWS // len(inputs))
    widest = max(table.rows(), key=lambda row: round(row["effect_max"] - row["effect_min"], 9))
    text = (
        f"Each pair's gap in {output}, split between the inputs by Braynova's method. The split "
        "describes the gap; it does not show cause. "
    )
    if widest["effect_max"] - widest["effect_min"] > 1e-6 * abs(widest["gap"] or 1):
        text += (
            "Other weights are just as good, and a line has the range that they give. The widest "
            f"is that of {widest['input']} for {_name(widest, 'pair')}: "
            f"{amount(widest['effect_min'])} to {amount(widest['effect_max'])}."
        )
    if len(pairs) > most:
        text += f" The chart has the first {most} pairs, and the table all."

    def draw(chart: Chart) -> None:
        names = [_name(row, "pair") for row in pairs[:most]]
        unit = f"Effect (in units of {output})"
        axes = marks.named_rows(chart, names, unit, "Pair", lines=1.2 * len(inputs))
        parts, ranges = [], []
        for (name, rows), colour in zip(inputs.items(), cycle(PALETTE), strict=False):
            parts.append(Series(name, rows["effect"][:most], colour))
            least, greatest = rows["effect_min"][:most], rows["effect_max"][:most]
            ranges.append((Series("Range", least, ""), Series("Range", greatest, "")))
        chart.add_key(marks.row_bars(axes, parts, ranges))

    columns = {"effect_min": Column("Least"), "effect_max": Column("Greatest")}
    return Section("effects", "Effects and their ranges", text, table, columns, draw)
