"""Sections on the gap by age: where it arose, and where it is lived."""

from pydemo.reporting import marks
from pydemo.reporting.figure import BLUE, GREEN, ORANGE, VERMILION, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.page import Section
from pydemo.reporting.pair import Pair
from pydemo.reporting.person_years import MODELS, Model, totals_text
from pydemo.reporting.table import Column, years
from pydemo.reporting.wording import amount

UNIT = "Contribution to the gap (years)"
COLUMNS = {
    "contribution": years("Contribution"),
    "se": years("Standard error"),
    "lower": years("Lower 95% limit"),
    "upper": years("Upper 95% limit"),
}

_ARRIAGA = """SELECT age, n, contribution
FROM arriaga($base, $other, age_groups := $age_groups)
ORDER BY age"""

_INTERVALS = """SELECT age, n, contribution, lower, upper, unreliable
FROM contribution_interval($base, $other, age_groups := $age_groups)
WHERE age IS NOT NULL ORDER BY age"""

# Hristov's open group may take in several of Arriaga's.
_BOTH = """SELECT h.age, h.n,
    sum(a.direct) AS arriaga_direct, sum(a.indirect) AS arriaga_indirect,
    sum(a.interaction) AS arriaga_interaction, sum(a.contribution) AS arriaga_total,
    h.direct AS hristov_direct, h.indirect AS hristov_indirect, h.contribution AS hristov_total,
    h.direct_at_100, h.indirect_at_100, h.last_age
FROM hristov($base, $other, age_groups := $age_groups, last_age := $last_age) AS h
JOIN arriaga($base, $other, age_groups := $age_groups) AS a
    ON a.age = h.age OR (a.age > h.age AND h.n IS NULL)
GROUP BY ALL ORDER BY h.age"""

_MODEL = """SELECT age, n, {}
FROM hristov($base, $other, age_groups := $age_groups, last_age := $last_age)
ORDER BY age"""

_COLOURS = {"direct": BLUE, "indirect": ORANGE, "interaction": GREEN}


def arriaga(pair: Pair) -> Section:
    table = pair.query(_INTERVALS if pair.has_limits else _ARRIAGA)
    values = table["contribution"]
    text = (
        "The years of the gap that arose from the difference in mortality at each age, by "
        f"Arriaga's method. The bars add up to {amount(sum(values), signed=True)} years."
    )
    if any(table.values.get("unreliable", [])):
        text += marks.WITHOUT_LIMITS

    def draw(chart: Chart) -> None:
        base, other = pair.names
        parts = [
            Series(f"In favour of {other.short}", [max(v, 0) for v in values], VERMILION),
            Series(f"In favour of {base.short}", [min(v, 0) for v in values], BLUE),
        ]
        parts = [part for part in parts if any(part.values)] or parts
        limits = marks.trusted_limits(table.rows())
        chart.add_key(marks.age_bars(chart.add_subplot(), table.ages(), parts, UNIT, limits=limits))

    return Section("arriaga", "Where the gap arose", text, table, COLUMNS, draw)


def hristov(pair: Pair) -> Section:
    table = pair.query(_BOTH)
    totals, at_100 = (
        [sum(table[name.format(part)]) for part in ("direct", "indirect")]
        for name in ("hristov_{}", "{}_at_100")
    )
    text = (
        "Both add up to the same gap. They differ because Arriaga books a saved life's years at "
        "the age where it was saved, and Hristov at the ages where they are lived. Arriaga's "
        "direct effect is gained within the age group, and the rest later on. Hristov's direct "
        "effect comes from the different risk of dying, and his indirect effect from the different "
        "numbers at risk."
    )
    result = totals_text(table["last_age"][0], totals, at_100)

    def draw(chart: Chart) -> None:
        keys = []
        titles = {"arriaga": "Arriaga: where it arose", "hristov": "Hristov: where it is lived"}
        for axes, method in zip(marks.age_panels(chart, 2, table.ages()), titles, strict=True):
            parts = [
                Series(part.capitalize(), table[f"{method}_{part}"], colour)
                for part, colour in _COLOURS.items()
                if f"{method}_{part}" in table.values
            ]
            total = Series("Total", table[f"{method}_total"], "")
            keys.append(marks.age_bars(axes, table.ages(), parts, UNIT, total))
            axes.set_title(titles[method])
        chart.add_key(keys[0])

    columns = {name: years(name.replace("_", " ").capitalize()) for name in table.values}
    columns["last_age"] = Column("Last age")
    return Section("hristov", "Direct and indirect effects", text, table, columns, draw, result)


def in_person_years(pair: Pair) -> list[Section]:
    return [_model(pair, model) for model in MODELS]


def _model(pair: Pair, model: Model) -> Section:
    table = pair.query(_MODEL.format(model.selection))
    whole, direct, indirect = (table[name] for name in list(model.columns)[:3])
    sums = [f"{sum(values):z,.0f}".replace("-", "−") for values in (whole, direct, indirect)]
    text = (
        f"{model.text} For 100,000 people at the first age, all ages together give {sums[0]} "
        f"person-years: {sums[1]} direct and {sums[2]} indirect."
    )

    def draw(chart: Chart) -> None:
        parts = [Series("Direct", direct, BLUE), Series("Indirect", indirect, ORANGE)]
        unit, total = "Person-years (per 100,000)", Series("Total", whole, "")
        chart.add_key(marks.age_bars(chart.add_subplot(), table.ages(), parts, unit, total))

    columns = {name: Column(heading, "", 0) for name, heading in model.columns.items()}
    return Section(model.name, model.title, text, table, columns, draw)
