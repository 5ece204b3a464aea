"""Labels that only their neighbours explain: with a code, a common start, or an unclear bound."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise

from pydemo.loading.form import Block
from pydemo.loading.labels import (
    OLDEST,
    OPEN,
    UNSTATED,
    AgeGroup,
    age_or_none,
    is_calendar_period,
    is_total,
    more_than,
    sex_or_none,
)
from pydemo.loading.meanings import recoded
from pydemo.loading.options import Options
from pydemo.loading.questions import some_of
from pydemo.loading.sources.numbers import is_number
from pydemo.loading.words import is_listed, mentioned

_CODE = re.compile(
    r"^\d+_|^(?:(?=[\w+-]{0,20}\d)[\w+-]{1,20}|\w{1,3}|[A-Z_]+(?=:))(?: ?[:=] ?| - |\.? )"
)
_FOOTNOTE = re.compile(r"(?<=[^\W\d_])( \d\d?)+$|(?<=\d{4})( \d\d?)+$")
FITS: dict[str, Callable[[str], object]] = {
    "age": lambda label: age_or_none(label) or more_than(label),
    "sex": sex_or_none,
    "year": lambda label: is_calendar_period(label) or is_total(label),
}
FITS["mother_age"] = FITS["age"]


def respelt(field: str, names: Collection[str], options: Options) -> tuple[dict[str, str], str]:
    """Labels that fit the field without what most of them have in common, and those words."""
    fits, own = FITS[field], options.recode.get(field, {})
    unfit = [name for name in names if name and name not in own and not fits(name)]
    best: dict[str, str] = {}
    common = ""
    for words, cut in _cuts(unfit) if 0 < len(unfit) < 5000 else ():
        found = {name: bare for name in unfit if fits(bare := cut(name).strip(" ,:;-"))}
        is_most = 2 * len(found) >= sum(len(name) < 60 or name in found for name in names)
        is_most = is_most and len(set(found.values())) == len(found)
        if len(found) > len(best) and is_most and not mentioned(words, "infant_unit", "origin"):
            best, common = found, words
    for name in [own for own in unfit if own not in best]:
        bare = _FOOTNOTE.sub("", name)
        if fits(bare) and not is_listed(bare.rpartition(" ")[2], "to"):
            best[name] = bare
    return best, common


def _cuts(names: Sequence[str]) -> Iterator[tuple[str, Callable[[str], str]]]:
    if not any(
        len(mentioned(name, "male", "female")) and re.search(r"\D .*\d", name) for name in names
    ):
        yield "", lambda name: _CODE.sub("", name, count=1)
    yield "", lambda name: re.sub(r" ?[(\[][^()\[\]]*[)\]]$", "", name) if "[" in name else name
    numbered = [name for name in names if re.search(r"\d", name)]
    if len(numbered) > 2 or any(re.search(r" \d+-\d+$", name) for name in numbered):
        [(start, _)] = Counter(re.split(r"\d", name)[0] for name in numbered).most_common(1)
        [(end, _)] = Counter(re.split(r"\d", name)[-1] for name in numbered).most_common(1)
        yield start, lambda name: name.removeprefix(start.rstrip())
        yield end, lambda name: name.removesuffix(end)
        yield f"{start} {end}", lambda name: name.removeprefix(start.rstrip()).removesuffix(end)


def with_plain_ages(block: Block, options: Options, notes: list[str]) -> Block:
    """Without rows such as the median age, and with each bound as the other groups show it."""
    if not (labels := block.labels.get("age")):
        return block
    names = {name: recoded("age", name, options) for name in labels.names}
    groups = {name: age_or_none(own) for name, own in names.items()}
    known = sorted({group for group in groups.values() if group and group.age <= OLDEST})
    unfit = [name for name, group in groups.items() if not group]
    aside = [name for name in unfit if mentioned(name, "summary")]
    if any(group.age == 0 and group.width in (UNSTATED, 1) for group in known):
        aside += [name for name in unfit if _is_part_of_first_year(name)]
    new = _upper_bounds(groups, known, notes)
    is_shortened = bool(new)
    new |= {
        name: "total"
        for name in unfit
        if is_total(name.split(" ")[0]) and not re.search(r"\d", name)
    }
    new |= _lone_age(groups, notes)
    for name in unfit:
        if (bound := more_than(names[name])) and (start := _start(bound, known, is_shortened)):
            new[name] = f"{start}+"
            notes.append(f"Read the age '{name}' as {start}+, by the groups before it.")
    if aside:
        notes.append(f"Set aside rows that are no age group of whole years: {some_of(aside)}.")
        block = block.take(labels.where(lambda name: name not in aside))
    if new:
        block.labels["age"] = block.labels["age"].renamed(lambda name: new.get(name, name))
    return block


def _lone_age(groups: dict[str, AgeGroup | None], notes: list[str]) -> dict[str, str]:
    """An extract of `0 years` alone is of that year of age. A bare last number is open."""
    [(name, group), *others] = groups.items() or [("", None)]
    if others or not group or group.width != UNSTATED or group.age > OLDEST or is_number(name):
        return {}
    notes.append(f"Read the only age, '{name}', as one year of age.")
    return {name: f"[{group.age},{group.age + 1})"}


def _is_part_of_first_year(label: str) -> bool:
    numbers = [int(number) for number in re.findall(r"\d{1,4}", label)]
    limit = 12 if mentioned(label, "month") else 365
    return bool(mentioned(label, "infant_unit")) and max(numbers, default=0) <= limit


def _upper_bounds(
    groups: dict[str, AgeGroup | None], known: list[AgeGroup], notes: list[str]
) -> dict[str, str]:
    """In 0-1, 1-5, 5-10 each group ends where the next begins. So does 0-1 before 1-4."""
    ranges = [group for group in known if 1 < group.width < OPEN]
    gaps = [after.age - sum(group) for group, after in pairwise(ranges)]
    if gaps.count(-1) > 1 and 0 not in gaps:
        short = ranges
    else:
        short = ranges[:1] if ranges[:2] == [(0, 2), (1, 4)] else []
    if short:
        notes.append(
            f"Read ages such as {short[0].age}-{sum(short[0]) - 1} as ending before their second "
            "number, where the next group begins."
        )
    return {
        name: f"[{group.age},{sum(group) - 1})"
        for name, group in groups.items()
        if group and group in short
    }


def _start(bound: int, known: list[AgeGroup], is_shortened: bool) -> int | None:
    """Where `over 85` starts: after the last closed group, if that is at 85 or 86."""
    closed = [group for group in known if group.width != OPEN]
    ends = [group.age + max(group.width, 1) - is_shortened * (group.width > 1) for group in closed]
    return max(ends) if ends and max(ends) in (bound, bound + 1) else None
