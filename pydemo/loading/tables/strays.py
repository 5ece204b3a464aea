"""Columns that stand among ages, years or sexes and are not understood. They are not ignored."""

import re
from collections.abc import Iterator, Sequence

from pydemo.loading.labels import YEAR_PATTERN, is_date_like, period_or_none, sex_or_none
from pydemo.loading.options import Setting
from pydemo.loading.questions import Question, UnclearError
from pydemo.loading.sources.sheet import Sheet
from pydemo.loading.tables.columns import Column
from pydemo.loading.tables.headings import MAPPED, UNREAD
from pydemo.loading.words import mentioned

_YEAR = re.compile(rf"(?<!\d){YEAR_PATTERN}(?!\d)")


def refuse_strays(sheet: Sheet, numbers: Sequence[Column], kept: Sequence[Column]) -> None:
    usual = {rest for own in kept for rest in own.rests.values()}
    strays = {
        cell: (column, rest)
        for column in numbers
        if column not in kept and column.values and not column.heading.is_derived
        if column.heading.name != UNREAD and column.heading.rank != MAPPED
        for cell, rest in zip(column.stack, column.rests.values(), strict=False)
        if rest and rest not in usual
    }
    finders = (_among_ages, _among_years, _beside_one_sex)
    if questions := [own for finder in finders for own in finder(sheet, strays, kept)]:
        raise UnclearError(*questions)


_Strays = dict[str, tuple[Column, str]]


def _among_ages(sheet: Sheet, strays: _Strays, kept: Sequence[Column]) -> Iterator[Question]:
    """Such as `5-Sep` or `85 et au-delà`."""
    ages = [own.position for own in kept if "age" in own.heading.labels]
    for cell, (column, _) in strays.items() if ages else ():
        if column.position >= min(ages) - 1 and (re.search(r"\d", cell) or is_date_like(cell)):
            yield Question(
                f"{sheet.name}: the column {cell} stands among ages but is none. If a spreadsheet "
                f'turned it into a date, say what it was, as in --recode "age:{cell}=1-4"; or '
                f'leave it out with --map "{cell}=".',
                [Setting("recode", "AGES", f"age:{cell}")],
                [Setting("map", "", cell)],
            )


def _among_years(sheet: Sheet, strays: _Strays, kept: Sequence[Column]) -> Iterator[Question]:
    """Such as `2024 vorl.`, where no other column has that year."""
    periods = [period_or_none(own.heading.labels.get("year", "")) for own in kept]
    years = {str(period.year) for period in periods if period}
    for cell in strays if years else ():
        if len(found := _YEAR.findall(cell)) == 1 and found[0] not in years:
            is_part = mentioned(cell, "january", "june", "july", "other_months", "quarter", "half")
            yield Question(
                f"{sheet.name}: the column {cell} stands among years, and is not understood. Say "
                f'which it is with --recode "year:{cell}={found[0]}", or leave it out with '
                f'--map "{cell}=".',
                [
                    Setting("map", "", cell)
                    if is_part
                    else Setting("recode", found[0], f"year:{cell}")
                ],
            )


def _beside_one_sex(sheet: Sheet, strays: _Strays, kept: Sequence[Column]) -> Iterator[Question]:
    """Beside H or V, an M may be women."""
    headed = {
        sex: own
        for own in kept
        if (sex := sex_or_none(own.heading.labels.get("sex", ""))) in ("male", "female")
    }
    if len(headed) != 1:
        return
    [(sex, known)] = headed.items()
    other = "female" if sex == "male" else "male"
    for cell, (column, rest) in strays.items():
        if abs(column.position - known.position) > len(kept) or " " in rest:
            continue
        if column.heading.name not in (known.heading.name, None):
            continue
        letter = known.heading.labels["sex"]
        is_m, is_v = letter.upper() == "M", rest.upper() == "V"
        sexes = {rest: other} | (
            {rest: "male", letter: "female"} if is_m and rest.upper() == "H" else {}
        )
        trial = [
            _naming(word, own, cell if word == rest else "", known) for word, own in sexes.items()
        ]
        answers = (
            [own._replace(value=own.value.replace(other, "SEX")) for own in trial]
            if is_v
            else trial
        )
        if is_m and is_v:
            trial.append(_naming(letter, sex, "", known))
            answers.append(_naming(letter, "SEX", "", known))
        yield Question(
            f"{sheet.name}: the column {cell} stands beside {known.title}, and may be the other "
            f'sex. Say which is which, or leave it out with --map "{cell}=".',
            answers,
            trial,
        )
        return


def _naming(word: str, sex: str, cell: str, known: Column) -> Setting:
    """By the word, where it is a cell of its own; else the whole heading is mapped."""
    cell = cell or next(own for own in known.stack[::-1] if word in own)
    if cell == word:
        return Setting("recode", sex, f"sex:{word}")
    rest = [known.heading.name, *(own for n, own in known.heading.labels.items() if n != "sex")]
    return Setting("map", " ".join(filter(None, [*rest, sex])), cell)
