"""The questions for a table in which no measure or no age was found."""

from collections import Counter

from pydemo.errors import Error
from pydemo.loading.dates import parts_of
from pydemo.loading.form import Block
from pydemo.loading.labels import age_or_none
from pydemo.loading.options import MEASURES, Options, Setting
from pydemo.loading.questions import NoTableError, Question, UnclearTableError, ask, some_of
from pydemo.loading.sources.sheet import Sheet
from pydemo.loading.tables.columns import Columns
from pydemo.loading.tables.header import Header
from pydemo.loading.tables.headings import UNREAD, VALUE, hints
from pydemo.loading.tables.stub import Stub
from pydemo.loading.tables.titles import Title


def _listing(columns: Columns) -> str:
    titles = [own.title for own in columns.all]
    return f"Its columns are {', '.join(titles) if len(titles) < 30 else some_of(titles)}"


def no_measure(sheet: Sheet, header: Header, columns: Columns) -> Error:
    start = f"{sheet.name} has no measure."
    if not header.levels and header.first < len(sheet.head):
        start = f"{sheet.locate(header.first)} looks like data, and there is no header above it."
    text = (
        f"{start} {_listing(columns)}; name one of them {', '.join(MEASURES)}, or use "
        "--map THEIRS=OURS."
    )
    free = [own for own in columns.numbers if own.values and own.heading.name != UNREAD]
    free = [own for own in free if "code" not in hints(own.title)]
    named = {own.title: own.heading.name for own in free if own.heading.name in MEASURES}
    firsts = {name: title for title, name in reversed(named.items())}
    if _are_records(columns) and not named:
        text += " If each row is one death, give --count deaths."
        answers = [Setting("count", "deaths")]
    elif firsts:
        answers = [Setting("map", name, title) for name, title in firsts.items()]
    elif len(free) > 1 and any(free[0].stack) and not Title(tuple(header.title)).measure() is None:
        level = max(free[0].rests, key=lambda name: len({own.rests.get(name) for own in free}))
        text += f" If they are areas, causes or groups, give --map {level}=area, cause or subgroup."
        answers = [Setting("map", "subgroup", level)]
    elif free:
        text += " If they are areas or causes, give --map heading=area or cause, and --measure."
        question = Question(
            text,
            [Setting("map", "MEASURE", own.title) for own in free[-3:]],
            [Setting("map", "deaths", free[-1].title)],
        )
        return UnclearTableError(question)
    else:
        return NoTableError(text)
    return UnclearTableError(Question(text, answers))


def _are_records(columns: Columns) -> bool:
    """They have a date of their own, or rows with the same labels."""
    hinted = {own.position: hints(own.title) for own in columns.all}
    if not any({"age", "origin"} & set(own) for own in hinted.values()):
        return False
    for column in columns.all:
        dates = [part for part in parts_of(column.values[:20]) if part and part.day]
        if len({(part.number, part.day) for part in dates}) > 2:
            return True
    keys = [own.sample for own in columns.all if {"age", "sex", "year"} & set(hinted[own.position])]
    rows = Counter(zip(*keys, strict=True))
    return bool(rows) and not any(
        own.values for own in columns.numbers if "code" not in hinted[own.position]
    )


def no_age(sheet: Sheet, columns: Columns, stub: Stub) -> Error:
    text = f"{sheet.name} has no age. {_listing(columns)}; name one with --map THEIRS=age."
    shares = {own.title: _share_of_ages(own.names) + ("age" in own.hints) for own in stub.unused}
    shares |= {own.title: _share_of_ages(own.values) - 0.1 for own in columns.numbers[:-1]}
    best = max(shares, key=shares.__getitem__, default="")
    if shares.get(best, 0) < 0.5:
        return NoTableError(text)
    return UnclearTableError(Question(text, [Setting("map", "age", best)]))


def _share_of_ages(labels: list[str]) -> float:
    return sum(map(bool, map(age_or_none, set(labels)))) / max(3, len(set(labels)))


def require_ages(
    sheet: Sheet, columns: Columns, stub: Stub, block: Block, options: Options
) -> Block:
    if "age" not in block.labels and list(block.amounts) != ["births"]:
        raise no_age(sheet, columns, stub)
    if "births" in block.amounts and "age" in block.labels and "mother_age" not in block.labels:
        if len(block.amounts) > 1 or (
            "age" in stub.labels
            and not stub.measure
            and "sex" in block.labels
            and not options.count
            and not any(own.heading.name in (None, VALUE) for own in columns.numbers)
        ):
            title = next((own.title for own in columns.labels if "age" in hints(own.title)), "age")
            raise ask(
                f"{sheet.name} has births by age. If that is the mother's age and sex is the "
                "child's, load the births alone with --map age=mother_age.",
                Setting("map", "mother_age", title)
                if len(block.amounts) == 1
                else Setting("map", "", "births"),
            )
        block.labels["mother_age"] = block.labels.pop("age")
    return block
