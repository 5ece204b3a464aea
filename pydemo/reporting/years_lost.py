"""Sections on the years of life lost on each side."""

from pydemo.reporting import marks
from pydemo.reporting.causes import MOST_BARS, with_split
from pydemo.reporting.figure import BLUE, VERMILION, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.page import Section
from pydemo.reporting.pair import Pair
from pydemo.reporting.table import Column, Table
from pydemo.reporting.wording import loss_subject

_UNIT = "Years lost (per 100,000)"
_COLOURS = {"base": BLUE, "other": VERMILION}

_BOTH = """SELECT side, {0}, deaths, years_lost, 1e5 * standardised_rate AS rate,
    1e5 * standardised_lower AS lower, 1e5 * standardised_upper AS upper, unreliable
FROM (
    SELECT 'base' AS side, * FROM years_of_life_lost($base, $reference, {1})
    UNION ALL SELECT 'other', * FROM years_of_life_lost($other, $reference, {1})
)
WHERE {2}"""
_BY_AGE = _BOTH.format("age, n", "age_groups := $age_groups", "age IS NOT NULL ORDER BY side, age")
_BY_CAUSE = _BOTH.format(
    "cause",
    "age_groups := [], causes := true",
    "age IS NULL AND cause IS NOT NULL\n"
    "ORDER BY side, max(standardised_rate) OVER (PARTITION BY cause) DESC, cause",
)
_TOTALS = _BOTH.format("age", "age_groups := []", "age IS NULL ORDER BY side")
_COLUMNS = {
    "years_lost": Column("Years lost", "", 0),
    "rate": Column("Standardised rate", "per 100,000", 0),
    "lower": Column("Lower 95% limit", "per 100,000", 0),
    "upper": Column("Upper 95% limit", "per 100,000", 0),
}


def sections(pair: Pair, reference: int | str, has_causes: bool) -> list[Section]:
    by_age = _by_age(pair, reference)
    if not has_causes:
        return [by_age]
    return with_split(by_age, lambda: _by_cause(pair, pair.query(_BY_CAUSE, reference=reference)))


def _by_age(pair: Pair, reference: int | str) -> Section:
    table, totals = (pair.query(sql, reference=reference) for sql in (_BY_AGE, _TOTALS))
    subject = loss_subject(reference)
    text = f"{subject} per 100,000 person-years at each age, by the European standard population."
    text += marks.WITHOUT_LIMITS * any(table["unreliable"])
    firsts = [rows["age"][0] for rows in table.by("side").values()]
    if firsts[0] != firsts[1]:
        text += " The sides start at different ages, so their totals do not compare."
    rates = [
        f"{row['rate']:,.0f} for {name.short}"
        for row, name in zip(totals.rows(), pair.names, strict=True)
        if row["rate"] is not None
    ]
    result = f"{subject}, standardised, per 100,000: {' and '.join(rates)}." if rates else ""
    result *= firsts[0] == firsts[1]

    def draw(chart: Chart) -> None:
        sides = table.by("side")
        panels = marks.age_panels(chart, 2, sides["base"].ages())
        for axes, (side, rows), name in zip(panels, sides.items(), pair.names, strict=True):
            parts, limits = [Series("", rows["rate"], _COLOURS[side])], rows.rows()
            key = marks.age_bars(
                axes, rows.ages(), parts, _UNIT, None, marks.trusted_limits(limits)
            )
            axes.set_title(chart.wrapped(name.heading, 0.35))
        chart.add_key(key[1:])

    return Section("years_lost", "Years of life lost", text, table, _COLUMNS, draw, result)


def _by_cause(pair: Pair, table: Table) -> Section:
    causes = list(table.by("cause"))[:MOST_BARS]

    def draw(chart: Chart) -> None:
        axes = marks.named_rows(chart, causes, _UNIT, "Cause of death", 2.4)
        parts, ranges = [], []
        for (side, colour), name in zip(_COLOURS.items(), pair.names, strict=True):
            own = {row["cause"]: row for row in table.where("side", side).rows()}
            rows = [own.get(cause, {}) for cause in causes]
            parts.append(Series(name.heading, [row.get("rate") for row in rows], colour))
            ranges.append(marks.trusted_limits(rows))
        chart.add_key(marks.row_bars(axes, parts, ranges))

    text = "The standardised rate of each cause of death, over all ages."
    return Section("years_lost_causes", "Years lost, by cause", text, table, _COLUMNS, draw)
