"""Small whole numbers that pass for ages or years, and are only the codes of them."""

from collections.abc import Iterator, Mapping, Sequence

from pydemo.loading.form import Reading
from pydemo.loading.options import Options, Setting
from pydemo.loading.questions import Question, UnclearError, some_of
from pydemo.loading.tables.fields import Dimension
from pydemo.loading.tables.headings import EXACT
from pydemo.loading.words import mentioned

_FIVES = [f"{age}-{age + 4}" for age in range(0, 100, 5)]
# By the number of groups.
_USUAL_GRIDS = {
    18: [*_FIVES[:17], "85+"],
    19: ["0", "1-4", *_FIVES[1:17], "85+"],
    21: [*_FIVES, "100+"],
}


def refuse_codes(
    reading: Reading, fields: Mapping[str, Sequence[Dimension]], options: Options
) -> None:
    """A column under pydemo's own name is taken at its word."""
    questions = [
        question
        for name, find in (("age", _age_codes), ("year", _year_codes))
        for column in fields.get(name, ())
        if column.heading.rank > EXACT and name not in options.recode
        if column.names and all(own.isdecimal() and len(own) < 3 for own in column.names)
        for question in find(reading.sheet.name, column)
    ]
    if questions:
        raise UnclearError(*questions)


def _age_codes(name: str, column: Dimension) -> Iterator[Question]:
    codes = sorted(column.names, key=int)
    is_run = int(codes[0]) <= 1 and int(codes[-1]) - int(codes[0]) + 1 == len(codes)
    if not (is_run and 5 < len(codes) < 27 and mentioned(column.title, "group")):
        return
    blank = [Setting("recode", "AGES", f"age:{code}") for code in codes]
    # A code of 0 is offered as the total. If it is not, the check of totals says so.
    grid = _USUAL_GRIDS.get(len(codes) - (codes[0] == "0"), []) if codes[0] != "00" else []
    labels = ["total"] * (codes[0] == "0") + grid
    likely = [own._replace(value=label) for own, label in zip(blank, labels, strict=False)]
    yield Question(
        f"{name}: {column.title} runs from {codes[0]} to {codes[-1]}, which look like codes of age "
        "groups. Check against the publisher's list what each stands for. If they are ages, give "
        f"{Setting('map', 'age', column.title)}.",
        likely if grid else blank,
        likely if grid else [Setting("map", "age", column.title)],
    )


def _year_codes(name: str, column: Dimension) -> Iterator[Question]:
    yield Question(
        f"{name}: {column.title} has {some_of(column.names)}, which are no calendar years. Say "
        "which year each stands for. If they are meant, give "
        f"{Setting('map', 'year', column.title)}.",
        [Setting("recode", "YEAR", f"year:{code}") for code in column.names],
        [Setting("map", "year", column.title)],
    )
