"""Sections on the gap by cause of death."""

from collections.abc import Callable
from dataclasses import replace

import duckdb

from pydemo.errors import plain_message
from pydemo.reporting import marks
from pydemo.reporting.by_age import COLUMNS, UNIT
from pydemo.reporting.figure import BLUE, GREY, INK, PALETTE, VERMILION, Chart
from pydemo.reporting.marks import Series
from pydemo.reporting.page import Section
from pydemo.reporting.pair import Pair
from pydemo.reporting.table import Table
from pydemo.reporting.wording import amount, stands_out

_REST = "(all other causes)"
MOST_BARS = 30
_MOST_COLOURS = 6

_TOTALS = """SELECT cause, sum(contribution) AS contribution
FROM by_cause($base, $other)
GROUP BY cause ORDER BY abs(sum(contribution)) DESC, cause"""

_INTERVALS = """SELECT cause, contribution, se, lower, upper, unreliable
FROM contribution_interval($base, $other, age_groups := [], causes := true)
WHERE age IS NULL AND cause IS NOT NULL ORDER BY abs(contribution) DESC, cause"""

_MERGED = """SELECT merged_causes FROM by_cause($base, $other, age_groups := [])"""

_BY_AGE = f"""WITH cells AS (FROM by_cause($base, $other, age_groups := $age_groups)),
largest AS (
    SELECT cause FROM cells
    GROUP BY cause ORDER BY abs(sum(contribution)) DESC, cause LIMIT {_MOST_COLOURS}
)
SELECT age, n, coalesce(largest.cause, '{_REST}') AS cause, sum(contribution) AS contribution
FROM cells LEFT JOIN largest ON cells.cause = largest.cause
GROUP BY ALL ORDER BY ALL"""


def sections(pair: Pair) -> list[Section]:
    totals = _totals(pair)
    return [totals, _by_age(pair.on_grid_of("by_cause"), totals.table["cause"])]


def _totals(pair: Pair) -> Section:
    table = pair.query(_INTERVALS if pair.has_limits else _TOTALS)
    causes, values = table["cause"][:MOST_BARS], table["contribution"][:MOST_BARS]
    text = (
        f"{leading_cause(table)} Each age's contribution is shared out by the differences in its "
        "rates by cause."
    )
    if merged := list(filter(None, pair.query(_MERGED)["merged_causes"])):
        text += f" Where a side has no figure for them, the remainder has these: {merged[0]}."
    if len(table["cause"]) > MOST_BARS:
        text += f" The chart has the {MOST_BARS} largest causes, and the table all."

    def draw(chart: Chart) -> None:
        axes = marks.named_rows(chart, causes, UNIT, "Cause of death")
        key = []
        base, other = (name.short for name in pair.names)
        for favoured, part, colour in ((other, max, VERMILION), (base, min, BLUE)):
            series = Series(f"In favour of {favoured}", [part(v, 0) for v in values], colour)
            key += marks.row_bars(axes, [series]) if any(series.values) else []
        low, high = marks.trusted_limits(table.rows()[:MOST_BARS])
        if any(limit is not None for limit in low.values):
            lines = axes.hlines(range(len(causes)), low.array, high.array, color=INK, linewidth=1)
            key.append((lines, low.label))
        chart.add_key(key)

    return Section("causes", "Causes of death", text, table, COLUMNS, draw)


def with_split(section: Section, by_cause: Callable[[], Section]) -> list[Section]:
    """A section with its sequel by cause, or with the reason why the data give none."""
    try:
        return [section, by_cause()]
    except duckdb.InvalidInputException as refusal:
        text = f"{section.text} Causes are left out. {plain_message(refusal)}"
        return [replace(section, text=text)]


def leading_cause(table: Table) -> str:
    rows = table.rows()
    sure = [row for row in rows if "se" not in row or stands_out(row, len(rows))]
    if not sure:
        return "No cause stands out from chance."
    which = "cause that matters most" if sure[0] is rows[0] else "largest cause beyond chance"
    size = amount(sure[0]["contribution"], signed=True)
    return f"The {which} is {sure[0]['cause']}, with {size} years."


def _by_age(pair: Pair, ranked: list[str]) -> Section:
    table = pair.query(_BY_AGE)
    text = "The largest causes at each age. Causes can pull opposite ways at one age."

    def draw(chart: Chart) -> None:
        ages = dict(zip(table["age"], table.ages(), strict=True))
        named = [cause for cause in ranked if cause in table["cause"]]
        colours = dict(zip(named, PALETTE, strict=False))
        if _REST in table["cause"]:
            colours[_REST] = GREY
        cells = {(row["cause"], row["age"]): row["contribution"] for row in table.rows()}
        parts = [
            Series(cause, [cells.get((cause, age)) for age in ages], colour)
            for cause, colour in colours.items()
        ]
        chart.add_key(marks.age_bars(chart.add_subplot(), list(ages.values()), parts, UNIT))

    return Section("causes_by_age", "Causes by age", text, table, COLUMNS, draw)
