"""What a title says of the whole table: its sex, period, measure, scale and area."""

import re
from dataclasses import dataclass
from functools import cached_property

from pydemo.loading.labels import is_calendar_period, period_or_none, tidied
from pydemo.loading.tables.headings import MEASURE_WORDS, UNREAD, Heading, hints, scale_and_day
from pydemo.loading.words import mentioned, pattern, phrases, plain, spelled

_YEAR = r"(?:1[6-9]|2[0-2])\d\d"
# Not a piece of a longer number, a table's code or a date.
_PERIOD = (
    rf"(?<![\d./_-])({_YEAR}(?: ?[-/] ?(?:{_YEAR}|\d\d)| [^\W\d]{{1,4}} {_YEAR})?)(?![\d_]|[-./]\d)"
)
_DATE = re.compile(rf"(?<![\d.])(?:31\.12|0?1\.0?[17]|30\.0?6)\.({_YEAR})")
# A year that belongs to something else than the figures.
_OTHER_YEAR = re.compile(
    rf"{_YEAR}[ -](?:based|revision|edition|trustees|report)|(?:revision|edition|©|gbd|wpp) {_YEAR}"
)


@dataclass(frozen=True)
class Title:
    lines: tuple[str, ...]

    @cached_property
    def text(self) -> str:
        """Without the lines on sources, dates of release and links."""
        remark = re.compile(rf"\W*{pattern('remark')}|©|https?:")
        lines = (tidied(line[:1000]) for line in self.lines)
        return "\n".join(line for line in lines if not remark.match(plain(line)))

    @cached_property
    def scale(self) -> Heading:
        return scale_and_day(self.text)[0]

    def periods(self) -> list[str]:
        text = _DATE.sub(r" \1", _OTHER_YEAR.sub(" ", plain(self.text)))
        found = []
        for written in re.findall(_PERIOD, text):
            found += [written] if is_calendar_period(written) else re.findall(_YEAR, written)
        periods = dict.fromkeys(filter(None, map(period_or_none, found)))
        return [f"{p.year}" + f"-{p.year_to}" * (p.year_to > p.year) for p in periods]

    def sexes(self) -> list[str]:
        """`Persons` and `total` are said of too much else to count."""
        text = re.sub(rf"{pattern('persons')}|isle of man|man-years", " ", plain(self.text))
        found = mentioned(text, "both", "male", "female")
        return ["total" if name == "both" else name for name in found]

    def measures(self) -> list[str]:
        """Those that it names, other than in a scale such as `per 1,000 population`."""
        text = plain(self.text)
        text = re.sub(rf"{pattern('per')} ?\d[\d ,.]*\w+", " ", text)
        return mentioned(text, "cause", "cause_code", "mother_age", UNREAD, *MEASURE_WORDS)

    def measure(self) -> str | None:
        """The one that it names, if nothing in it says that the figures are derived."""
        named = [name for name in self.measures() if name in (UNREAD, *MEASURE_WORDS)]
        derived = mentioned(self.text, *MEASURE_WORDS, "ratio", "rate", "summary", "uncertainty")
        is_plain = set(derived) <= set(MEASURE_WORDS)
        is_one = len(named) == 1 and named != [UNREAD] and is_plain
        return named[0] if is_one and self._stands_alone(named[0]) else None

    def _stands_alone(self, measure: str) -> bool:
        """`Deaths by age` does, but not `Cancer deaths` or `Death hazards`."""
        neutral = (
            "filler",
            "persons",
            "value",
            "total",
            "both",
            "male",
            "female",
            "countries",
            "per",
        )
        for clause in re.split(r"[\d\n,.:;()\[\]]| - ", plain(self.text)):
            found = [name for name, _ in phrases(spelled(clause).split(), measure, *neutral)]
            if measure in found and all(found[: found.index(measure) + 2]):
                return True
        return False

    @property
    def says_age_reached(self) -> bool:
        return bool(mentioned(self.text, "reached"))

    def areas(self) -> list[str]:
        """Candidates for the name of the area: after a word such as `Region:`, or a country."""
        found = []
        for line in self.text.splitlines():
            name, colon, value = line.partition(":")
            if colon and "area" in hints(name) and 0 < len(value.strip()) < 40:
                found.append(value.strip(" ,"))
        countries = re.finditer(pattern("countries"), plain(self.text))
        found += [self.text[match.start() : match.end()] for match in countries]
        return list(dict.fromkeys(found))
