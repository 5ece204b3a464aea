"""The report on a gap in life expectancy between two strata."""

import re
from dataclasses import dataclass, fields, replace

import duckdb

from pydemo.database.sqltools import Connection, scalar
from pydemo.errors import plain_message
from pydemo.reporting import by_age, causes, health, history, life_tables, rectangle, years_lost
from pydemo.reporting.label_lists import earlier_pair
from pydemo.reporting.names import capitalised
from pydemo.reporting.page import Report, Section
from pydemo.reporting.pair import Pair
from pydemo.reporting.table import Column, Table, five_year_groups, years
from pydemo.reporting.wording import (
    Run,
    amount,
    can_be_tested,
    expectancy_at,
    interval_text,
    leading_ages,
    stands_out,
)

_CHANCE = "no ages stand out from chance"

_GAP = """SELECT age, base_ex, other_ex, gap{}
FROM life_expectancy_gap($base, $other)
ORDER BY age LIMIT 1"""


@dataclass(frozen=True)
class Options:
    last_age: int | None = None
    person_years: bool = False
    rectangle_age: int | None = None
    before: int | str | None = None
    base_before: str | None = None
    other_before: str | None = None
    reference: int | str | None = None


OPTIONS = [field.name for field in fields(Options)]


def gap_report(
    con: Connection, base: str, other: str, age_groups: list[int] | None, options: Options
) -> Report:
    shared = "SELECT list(age ORDER BY age), first(unreliable ORDER BY age)"
    [(ages, doubt)] = con.execute(
        f"{shared} FROM life_expectancy_gap(?, ?)", [base, other]
    ).fetchall()
    groups = five_year_groups(ages) if age_groups is None else age_groups
    pair = Pair(con, base, other, groups, options.last_age)
    # Chance in the deaths says nothing of how sure a scenario is.
    gap = pair.query(_GAP.format("" if pair.projections else ", lower, upper"))
    pair = replace(pair, has_limits=gap.rows()[0].get("lower") is not None)
    arriaga, problems = by_age.arriaga(pair), pair.problems()
    sections = [*life_tables.sections(pair), arriaga, by_age.hristov(pair)]
    sections += by_age.in_person_years(pair) if options.person_years else []
    sections.append(rectangle.section(pair, options.rectangle_age))

    cautions = list(pair.projections)
    if doubt and not pair.projections:
        lead = "There is no interval" if gap["lower"] == [None] else "The interval is unreliable"
        cautions.append(f"{lead} ({_of_sides(pair, doubt)}).")
    if set(problems["severity"]) - {"note"}:
        cautions.append("The data have problems that bear on this result: see Data warnings.")
    for topic, is_loaded, build in (
        ("Causes of death are", "cause <> ''", causes.sections),
        ("Health is", "measure = 'prevalence'", health.sections),
    ):
        if _either_has(pair, is_loaded):
            try:
                sections += build(pair)
            except duckdb.InvalidInputException as refusal:  # a macro's, of the data
                cautions.append(f"{topic} left out. {plain_message(refusal)}")

    has_causes = any(section.name == "causes" for section in sections)
    earlier = options.before, options.base_before, options.other_before
    if any(given is not None for given in earlier):
        sections += history.sections(pair, earlier_pair(base, other, *earlier), has_causes)
    if options.reference is not None:
        sections += years_lost.sections(pair, options.reference, has_causes)

    columns = {
        "age": Column("At age"),
        "base_ex": years(pair.names[0].heading),
        "other_ex": years(pair.names[1].heading),
        "gap": years("Gap"),
        "lower": years("Lower 95% limit"),
        "upper": years("Upper 95% limit"),
    }
    summary = Section("finding", "", _finding(pair, gap, arriaga.table), gap, columns)
    title = capitalised(f"{pair.names[1].in_contrast} against {pair.names[0].full}")
    return Report(title, summary, [*sections, _warnings(problems)], cautions)


def _of_sides(pair: Pair, doubt: str) -> str:
    """A reason that both sides have is given once."""
    doubt = re.sub(r"^base: (.*); other: \1(?=$|;)", r"on both sides: \1", doubt)
    doubt = doubt.replace(" to give an interval", "")
    names = dict(zip(("base", "other"), pair.names, strict=True))
    return re.sub(r"\b(base|other)(?=: )", lambda side: names[side[0]].short, doubt)


def _either_has(pair: Pair, condition: str) -> bool:
    found = f"SELECT count(*) FROM observation WHERE area IN ? AND stratum IN ? AND {condition}"
    return bool(scalar(pair.con, found, [pair.areas, [pair.base, pair.other]]))


def _finding(pair: Pair, gaps: Table, arriaga: Table) -> str:
    [row] = gaps.rows()
    gap, base, other = row["gap"], pair.names[0].full, pair.names[1].in_contrast
    subject = expectancy_at(row["age"])
    if abs(gap) < 1e-9:
        return f"{subject} is the same for {other} as for {base}."
    run, interval, objection = leading_ages(arriaga, "contribution"), "", None
    if pair.has_limits:
        interval = interval_text(gap, row["lower"], row["upper"])
        objection = _CHANCE if row["lower"] <= 0 <= row["upper"] else _objection(pair, run)
    offset = (
        " years, partly offset at other ages"
        if abs(run.total) > abs(gap) * (1 + 1e-9)
        else " of those years"
    )
    ages = f"mortality at {run} matters most, with {amount(abs(run.total))}{offset}"
    return (
        f"{subject} is {amount(abs(gap))} years {'higher' if gap > 0 else 'lower'} for "
        f"{other} than for {base}{interval}; {objection or ages}."
    )


def _objection(pair: Pair, run: Run) -> str | None:
    """To singling these ages out."""
    bounds = [run.age, *([run.age + run.width] if run.width else [])]
    band = "FROM contribution_interval($base, $other, age_groups := $bounds) WHERE age = $age"
    [row] = pair.query(band, bounds=bounds, age=run.age).rows()
    if not can_be_tested(row):
        return "the deaths are too few to single out any ages"
    return None if stands_out(row, among=len(pair.age_groups or [None])) else _CHANCE


def _warnings(problems: Table) -> Section:
    text = "What to know about the data behind these figures."
    if not problems["message"]:
        text = "The checks found nothing wrong with the data of either side."
    return Section("warnings", "Data warnings", text, problems)
