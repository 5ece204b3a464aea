"""The sections of the report on ageing."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from pydemo.reporting import marks
from pydemo.reporting.figure import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.names import PEOPLE, capitalised
from pydemo.reporting.page import Section
from pydemo.reporting.table import Column, Table, years
from pydemo.reporting.wording import amount

COLUMNS = {
    "mean_age_start": years("Mean age at start"),
    "mean_age_end": years("Mean age at end"),
    "effect": years("Effect"),
    "held_effect": years("Held"),
    "changed_effect": years("Changed"),
    **{part: years(part.capitalize()) for part in ("births", "deaths", "migration", "margin")},
    "not_split": years("Not split"),
    "unreliable": Column("Why it is unstable"),
}
_UNIT = "Effect on mean age (years)"


def pyramid(table: Table, start: int, end: int) -> Section:
    text = (
        "Each age group's share of its own sex, on 1 January. The bars are the start of the "
        "period and the outline its end."
    )

    def draw(chart: Chart) -> None:
        chart.set_figheight(max(2.9, 1 + 0.16 * len(set(table["age"]))))
        axes = chart.add_subplot()
        sexes = table.by("sex")
        for sex, rows in sexes.items():
            side = -1 if sex == "male" and len(sexes) > 1 else 1
            edges = np.arange(len(rows["age"]) + 1) - 0.5
            before, after = ([side * v for v in rows[when]] for when in ("at_start", "at_end"))
            bars = axes.barh(edges[:-1], before, 1, align="edge", color=SKY, edgecolor="white")
            outline = axes.stairs(after, edges, orientation="horizontal", color=VERMILION, lw=1.6)
            axes.set_title(PEOPLE[sex].capitalize(), loc="left" if side < 0 else "right")
        if len(sexes) > 1:
            reach = 1.05 * max(table["at_start"] + table["at_end"])
            axes.set_xlim(-reach, reach)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
        axes.set_yticks(edges[:-1] + 0.5, rows.ages())
        axes.set_ylim(edges[0], edges[-1] + 0.2)
        axes.set(xlabel="Share of the population (%)", ylabel="Age group (years)")
        chart.add_key([(bars[0], str(start)), (outline, str(end))])

    columns = {"at_start": Column(str(start), "%", 2), "at_end": Column(str(end), "%", 2)}
    return Section("pyramid", "Age pyramids", text, table, columns, draw)


def by_age(table: Table) -> Section:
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
    return Section("ages", "Effects by age", text, table, COLUMNS, draw)


def broad_groups(table: Table) -> Section:
    text = (
        "The table of Hristov's paper. Held and changed effects add up to the effect in each row. "
        "Births, deaths and migration add up to it over all ages, though not in each group. The "
        "margin is how far deaths and migration could each move if the flows were 5% off."
    )
    return Section("broad_groups", "Effects by broad age group", text, table, COLUMNS)


def by_component(table: Table) -> Section:
    text = "Hristov's gross effects of births, deaths and migration at each age."
    parts = {
        "births": ("Births", GREEN),
        "deaths": ("Deaths", BLUE),
        "migration": ("Migration", ORANGE),
    }
    if any(value is not None for value in table["not_split"]):
        parts["not_split"] = ("Cannot be split", GREY)
    if any(table["unreliable"]):
        text += " A * marks an age group whose split is unstable; the table says why."
    draw = partial(_draw_by_sex, table, parts, with_total=False)
    return Section("components", "Births, deaths and migration", text, table, COLUMNS, draw)


def by_factor(table: Table, totals: Table) -> Section:
    """`totals` has the paper's effects over all ages, to set these against."""
    text = (
        "Momentum is the ageing at the rates of the preceding period. Each other factor has what "
        "the change in its rates added, as the mean over all orders of changing them (Shapley)."
    )
    own = table.where("factor", "migration")["effect"]
    contrasts = [
        f"for {PEOPLE[sex]} it is {amount(theirs, signed=True)} years above and "
        f"{amount(ours, signed=True)} here"
        for sex, theirs, ours in zip(totals["sex"], totals["migration"], own, strict=True)
        if None not in (theirs, ours)
    ]
    why = (
        f"Why has migration two figures? {capitalised('; '.join(contrasts))}. They answer "
        "different questions. Above, all the ageing that is not due to births, momentum included, "
        "is shared between deaths and migration by the size of their flows, so a young cohort, "
        "which has few deaths, has nearly all its effect booked to migration. Here migration has "
        "only what the change in its rates since the preceding period did."
    )
    colours = {"female": VERMILION, "male": BLUE, "total": PURPLE}

    def draw(chart: Chart) -> None:
        names = [factor.capitalize() for factor in table.by("factor")]
        axes = marks.named_rows(chart, names, _UNIT, "Factor", lines=2.4)
        parts = [
            Series(PEOPLE[sex].capitalize(), rows["effect"], colours[sex])
            for sex, rows in table.by("sex").items()
        ]
        chart.add_key(marks.row_bars(axes, parts))

    text += f"\n{why}" if contrasts else ""
    return Section("factors", "Momentum and changes in rates", text, table, COLUMNS, draw)


def _draw_by_sex(
    table: Table, parts: Mapping[str, tuple[str, str]], chart: Chart, *, with_total: bool
) -> None:
    sexes = table.by("sex")
    panels = marks.age_panels(chart, len(sexes), sexes[table["sex"][0]].ages())
    for axes, (sex, rows) in zip(panels, sexes.items(), strict=True):
        series = [Series(label, rows[name], colour) for name, (label, colour) in parts.items()]
        total = Series("Total", rows["effect"], "") if with_total else None
        doubts = rows.values.get("unreliable", [None] * len(rows["age"]))
        ages = ["* " * bool(doubt) + age for age, doubt in zip(rows.ages(), doubts, strict=True)]
        key = marks.age_bars(axes, ages, series, _UNIT, total)
        axes.set_title(PEOPLE[sex].capitalize())
    chart.add_key(key)
