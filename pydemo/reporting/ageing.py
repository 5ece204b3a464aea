"""The report on why a population's mean age changed."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pydemo.database.sqltools import Connection
from pydemo.reporting import marks
from pydemo.reporting.figure import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.page import Report, Section
from pydemo.reporting.table import Column, Table, query, years
from pydemo.reporting.wording import amount, listed

OPTIONS = ["sex", "births", "sex_ratio", "open_age", "open_mean_age"]

_UNIT = "Effect on mean age (years)"
_PEOPLE = {"female": "females", "male": "males", "total": "both sexes"}
_FACTORS = {
    "momentum": "the momentum of the starting age structure",
    "fertility": "the change in fertility",
    "mortality": "the change in mortality",
    "migration": "the change in migration",
}
_COLUMNS = {
    "mean_age_start": years("Mean age at start"),
    "mean_age_end": years("Mean age at end"),
    "effect": years("Effect"),
    **{
        f"{part}_effect": years(part.capitalize())
        for part in ("held", "changed", "births", "deaths", "migration")
    },
}

# Each {} stands for the place, the years and the options.
_SUMMARY = """SELECT sex, mean_age_start, mean_age_end, effect, held_effect, changed_effect
FROM ageing_summary({}) ORDER BY sex"""
_PYRAMID = """SELECT sex, age, n, 100 * share_start AS at_start, 100 * share_end AS at_end
FROM ageing_steps({}, factors := false) ORDER BY sex, age"""
_BY_AGE = """SELECT sex, age, n, effect, held_effect, changed_effect
FROM ageing({}, age_groups := $age_groups) ORDER BY sex, age"""
_BY_COMPONENT = """SELECT sex, age, n, births_effect, deaths_effect, migration_effect, unreliable
FROM ageing({}, age_groups := $age_groups) ORDER BY sex, age"""
_BY_FACTOR = "SELECT sex, factor, effect, unreliable FROM ageing_shapley({})"
_WARNINGS = """SELECT sex, unreliable, note FROM ageing_summary({})
WHERE unreliable IS NOT NULL OR note IS NOT NULL ORDER BY sex"""


def ageing_report(
    con: Connection,
    period: tuple[str, int, int],
    age_groups: list[int] | None,
    options: Mapping[str, Any],
) -> Report:
    place, start, end = period
    named = [f"{name} := ${name}" for name in OPTIONS if name in options]
    values = {"place": place, "start": start, "end": end, "age_groups": age_groups, **options}

    def ask(sql: str) -> Table:
        return query(con, sql.format(", ".join(["$place, $start, $end", *named])), values)

    summary, doubts = ask(_SUMMARY), ask(_WARNINGS)
    sections = [_pyramid(ask(_PYRAMID), start, end), _by_age(ask(_BY_AGE))]
    factors = None
    if None not in summary["held_effect"]:
        factors = ask(_BY_FACTOR)
        sections += [_by_component(ask(_BY_COMPONENT)), _by_factor(factors)]
    text = "What to know about the split." if doubts["sex"] else "No part of the split is in doubt."
    sections.append(Section("warnings", "Data warnings", text, doubts))
    cautions = [note for note in doubts.by("note") if note]
    if any(doubts["unreliable"]):
        cautions.append("The split into births, deaths and migration is unstable at some ages.")
    finding = Section("finding", "", _finding(period, summary, factors), summary, _COLUMNS)
    return Report(f"Ageing in {place}, {start} to {end}", finding, sections, cautions)


def _finding(period: tuple[str, int, int], summary: Table, factors: Table | None) -> str:
    place, start, end = period
    changes = [
        f"{amount(row['effect'], signed=True)} years for {_PEOPLE[row['sex']]}"
        for row in summary.rows()
    ]
    text = f"From 1 January {start} to {end} the mean age in {place} changed by {listed(changes)}"
    if factors and None not in factors["effect"] and any(abs(e) > 1e-9 for e in factors["effect"]):
        effects = {factor: factors.where("factor", factor)["effect"] for factor in _FACTORS}
        largest = max(effects, key=lambda factor: sum(map(abs, effects[factor])))
        sizes = listed([amount(effect, signed=True) for effect in effects[largest]])
        text += f"; {_FACTORS[largest]} matters most, with {sizes}"
    return f"{text}."


def _pyramid(table: Table, start: int, end: int) -> Section:
    text = (
        "Each age group's share of its own sex, on 1 January. The bars are the start of the "
        "period and the outline its end. The top group is open."
    )

    def draw(chart: Chart) -> None:
        chart.grow(0.8)
        axes = chart.add_subplot()
        sexes = table.by("sex")
        for sex, rows in sexes.items():
            side = -1 if sex == "male" and len(sexes) > 1 else 1
            edges = [*rows["age"], rows["age"][-1] + 5]
            before, after = ([side * v for v in rows[when]] for when in ("at_start", "at_end"))
            bars = axes.barh(edges[:-1], before, 5, align="edge", color=SKY, edgecolor="white")
            outline = axes.stairs(after, edges, orientation="horizontal", color=VERMILION, lw=1.6)
            axes.set_title(_PEOPLE[sex].capitalize(), loc="left" if side < 0 else "right")
        if len(sexes) > 1:
            reach = 1.05 * max(table["at_start"] + table["at_end"])
            axes.set_xlim(-reach, reach)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
        axes.set(xlabel="Share of the population (%)", ylabel="Age (years)")
        chart.add_key([(bars[0], str(start)), (outline, str(end))])

    columns = {"at_start": Column(str(start), "%", 2), "at_end": Column(str(end), "%", 2)}
    return Section("pyramid", "Age pyramids", text, table, columns, draw)


def _by_age(table: Table) -> Section:
    text = (
        "An age group raises the mean age if it lies above it and its share grew, or below it "
        "and its share shrank."
    )
    parts = {"effect": ("Effect", BLUE)}
    if is_split := None not in table["held_effect"]:
        text += (
            " The held part would have come about at the rates of the preceding period; the "
            "changed part came from the change in those rates."
        )
        parts = {"held_effect": ("Held", BLUE), "changed_effect": ("Changed", ORANGE)}
    draw = partial(_draw_by_sex, table, parts, with_total=is_split)
    return Section("ages", "Effects by age", text, table, _COLUMNS, draw)


def _by_component(table: Table) -> Section:
    text = (
        "Hristov's gross effects. Over all ages, though not at each, they add up to the change "
        "in mean age. Deaths and migration include the momentum of the starting age structure."
    )
    parts = {
        "births_effect": ("Births", GREEN),
        "deaths_effect": ("Deaths", BLUE),
        "migration_effect": ("Migration", ORANGE),
    }
    for sex, rows in table.by("sex").items():
        totals = [
            f"{label.lower()} {amount(sum(rows[name]), signed=True)}"
            for name, (label, _) in parts.items()
            if None not in rows[name]
        ]
        text += f" For {_PEOPLE[sex]}, in years: {listed(totals)}." if totals else ""
    if any(table["unreliable"]):
        text += " A * marks an age group whose split is unstable; the table says why."
    draw = partial(_draw_by_sex, table, parts, with_total=False)
    return Section("components", "Births, deaths and migration", text, table, _COLUMNS, draw)


def _by_factor(table: Table) -> Section:
    text = (
        "Momentum is the ageing at the rates of the preceding period. Each other factor has what "
        "the change in its rates added, as the mean over all orders of changing them (Shapley)."
    )
    colours = {"female": VERMILION, "male": BLUE, "total": PURPLE}

    def draw(chart: Chart) -> None:
        names = [factor.capitalize() for factor in table.by("factor")]
        axes = marks.named_rows(chart, names, _UNIT, "Factor", lines=2.4)
        parts = [
            Series(_PEOPLE[sex].capitalize(), rows["effect"], colours[sex])
            for sex, rows in table.by("sex").items()
        ]
        chart.add_key(marks.row_bars(axes, parts))

    return Section("factors", "Momentum and changes in rates", text, table, _COLUMNS, draw)


def _draw_by_sex(
    table: Table, parts: Mapping[str, tuple[str, str]], chart: Chart, *, with_total: bool
) -> None:
    sexes = table.by("sex")
    for axes, (sex, rows) in zip(marks.panels(chart, len(sexes)), sexes.items(), strict=True):
        series = [Series(label, rows[name], colour) for name, (label, colour) in parts.items()]
        total = Series("Total", rows["effect"], "") if with_total else None
        key = marks.age_bars(axes, rows.ages(), series, _UNIT, total)
        axes.set_title(_PEOPLE[sex].capitalize())
        for place, doubt in enumerate(rows.values.get("unreliable", [])):
            if doubt:
                axes.text(place, 0.94, "*", ha="center", transform=axes.get_xaxis_transform())
    chart.add_key(key)
