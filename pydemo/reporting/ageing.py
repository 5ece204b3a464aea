"""The report on why a population's mean age changed."""

from collections.abc import Mapping
from typing import Any

import duckdb

from pydemo.database.sqltools import Connection
from pydemo.reporting import ageing_sections as sections
from pydemo.reporting.kept_places import kept_notices
from pydemo.reporting.names import PEOPLE, place_name
from pydemo.reporting.page import Report, Section
from pydemo.reporting.table import Table, age_span, query
from pydemo.reporting.wording import amount, listed

OPTIONS = ["sex", "births", "sex_ratio", "open_age", "open_mean_age", "from_age", "to_age"]

_FACTORS = {
    "momentum": "the momentum of the starting age structure",
    "fertility": "the change in fertility",
    "mortality": "the change in mortality",
    "migration": "the change in migration",
}
# Doubts about a ratio. The margins say how much they matter, and the table by age has them.
_OF_RATIOS = ("cancel", "spread over")

# Each {0} stands for the place, the years and the options.
_SUMMARY = """SELECT sex, mean_age_start, mean_age_end, effect, held_effect, changed_effect
FROM ageing_summary({0}) ORDER BY sex"""
_DOUBTS = "SELECT sex, unreliable, note, unreliable_totals FROM ageing_summary({0}) ORDER BY sex"
_PYRAMID = """SELECT sex, age, n, 100 * share_start AS at_start, 100 * share_end AS at_end
FROM ageing_steps({0}) ORDER BY sex, age"""
_BY_AGE = """SELECT sex, age, n, effect, held_effect, changed_effect
FROM ageing({0}, age_groups := $age_groups) ORDER BY sex, age"""
_TRUSTED = """if(unreliable_totals LIKE 'births%', NULL, births_effect) AS births,
    if(unreliable_totals IS NULL, deaths_effect, NULL) AS deaths,
    if(unreliable_totals IS NULL, migration_effect, NULL) AS migration,
    if(unreliable_totals IS NULL, NULL,
        births_effect - coalesce(births, 0) + deaths_effect + migration_effect) AS not_split,
    if(unreliable_totals IS NULL, deaths_margin, NULL) AS margin"""
_BY_COMPONENT = f"""SELECT sex, age, n,
    {_TRUSTED}, unreliable
FROM ageing({{0}}, age_groups := $age_groups) ORDER BY sex, age"""
_BROAD_GROUPS = f"""SELECT sex, ages, effect, held_effect, changed_effect,
    {_TRUSTED}
FROM (
    SELECT concat(age, coalesce('–' || (age + n - 1), '+')) AS ages, *
    FROM ageing({{0}}, age_groups := $broad)
    UNION ALL SELECT 'All', * FROM ageing({{0}}, age_groups := [])
) ORDER BY sex, ages = 'All', age"""
_BY_FACTOR = "SELECT sex, factor, effect, unreliable FROM ageing_shapley({0})"


def ageing_report(
    con: Connection,
    period: tuple[str, int, int],
    age_groups: list[int] | None,
    options: Mapping[str, Any],
) -> Report:
    place, start, end = period
    named = [f"{name} := ${name}" for name in OPTIONS if name in options]
    values = {"place": place, "start": start, "end": end, "age_groups": age_groups, **options}

    def ask(sql: str, **more: object) -> Table:
        return query(con, sql.format(", ".join(["$place, $start, $end", *named])), values | more)

    cautions = kept_notices(con, place)
    try:
        summary = ask(_SUMMARY)
    except duckdb.InvalidInputException as refusal:
        if not cautions or "factors := false" not in str(refusal):
            raise
        # Nothing can be loaded into a projection, so the page has what there is.
        named.append("factors := false")
        summary = ask(_SUMMARY)
        cautions.append(
            f"The change is not split by its causes. That takes the {end - start} years before "
            f"{start} as well, and the projection does not have them all."
        )
    doubts, pyramid = ask(_DOUBTS), ask(_PYRAMID)
    shown = [sections.pyramid(pyramid, start, end), sections.by_age(ask(_BY_AGE))]
    factors = None
    if None not in summary["held_effect"]:
        factors = ask(_BY_FACTOR)
        broad = ask(_BROAD_GROUPS, broad=_broad_groups(pyramid["age"]))
        shown += [
            sections.broad_groups(broad),
            sections.by_component(ask(_BY_COMPONENT)),
            sections.by_factor(factors, broad.where("ages", "All")),
        ]
    where = place_name(con, place)
    if options.keys() & {"from_age", "to_age"}:
        first, last = pyramid["age"][0], pyramid.rows()[-1]
        where += f" at ages {age_span(first, last['n'] and last['age'] + last['n'] - first)}"
    text = _finding(where, start, end, summary, factors)
    finding = Section("finding", "", text, summary, sections.COLUMNS)
    title = f"Ageing in {where}, {start} to {end}"
    return Report(title, finding, shown, cautions + _cautions(doubts))


def _broad_groups(ages: list[int]) -> list[int]:
    """The paper's; within the working ages, the young, the prime and the old."""
    usual, working = (sorted({*bounds} & {*ages} - {ages[0]}) for bounds in ((15, 65), (25, 55)))
    return usual or working or [ages[1]]


def _cautions(doubts: Table) -> list[str]:
    cautions = [note for note in doubts.by("note") if note]
    reasons = {reason for own in doubts["unreliable"] if own for reason in own.split("; ")}
    if others := sorted(r for r in reasons if not any(word in r for word in _OF_RATIOS)):
        cautions.append(f"The result is in doubt: {listed(others)}.")
    hidden = [
        f"{totals} for {listed([PEOPLE[sex] for sex in rows['sex']])}"
        for totals, rows in doubts.by("unreliable_totals").items()
        if totals
    ]
    if hidden:
        cautions.append(
            f"The paper's model cannot tell apart {', nor '.join(hidden)}: it divides by flows "
            "that nearly cancel. Those totals are not shown. Read the Shapley split instead "
            "(ageing_shapley), under Momentum and changes in rates."
        )
    return cautions


def _finding(where: str, start: int, end: int, summary: Table, factors: Table | None) -> str:
    verbs = ["fell" if effect < 0 else "rose" for effect in summary["effect"]]
    changes = [
        f"{verb if number == 0 or verb != verbs[0] else ''} by {amount(abs(row['effect']))} years "
        f"for {PEOPLE[row['sex']]}".lstrip()
        for number, (verb, row) in enumerate(zip(verbs, summary.rows(), strict=True))
    ]
    text = f"From 1 January {start} to {end} the mean age in {where} {listed(changes)}"
    if factors and None not in factors["effect"] and any(abs(e) > 1e-9 for e in factors["effect"]):
        effects = {factor: factors.where("factor", factor)["effect"] for factor in _FACTORS}
        largest = max(effects, key=lambda factor: sum(map(abs, effects[factor])))
        sizes = listed([amount(effect, signed=True) for effect in effects[largest]])
        text += f"; {_FACTORS[largest]} matters most, with {sizes}"
    return f"{text}."
