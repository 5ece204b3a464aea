"""What the heading of a column says: a field, a measure, or a sex, year or age of a wide table."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from pydemo.errors import Error
from pydemo.loading.labels import (
    OLDEST,
    UNKNOWN_AGE,
    UNKNOWN_SEX,
    day_named_in,
    folded,
    is_total,
    parse_age,
    parse_period,
    parse_sex,
    words,
)
from pydemo.loading.options import FIELDS, MEASURES

# A column of amounts whose measure another column or an option names.
VALUE = "value"
NAMES = (*FIELDS, *MEASURES, VALUE)

_SYNONYMS = {
    "area": "country, country code, country name, iso3, region, location, geo, state, county, "
    "district, area name, area code, land, pays, страна, държава, област",
    "subgroup": "race, ethnicity",
    "year": "yr, period, years, time, time period, date, calendar year, jahr, stichtag, année, "
    "annee, año, år, година, год",
    "sex": "gender, geschlecht, sexe, sexo, køn, пол",
    "age": "x, ages, age group, agegroup, age grp, agegrp, age class, age band, age years, "
    "age in years, age x, age start, alter, altersgruppe, altersjahre, âge, edad, alder, възраст, "
    "възрастова група, возраст",
    "mother_age": "age of mother, mothers age, mother s age, maternal age",
    "cause": "cause of death, todesursache, причина",
    "deaths": "death, number of deaths, death count, ndx deaths, gestorbene, sterbefälle, décès, "
    "умрели, умирания, починали",
    "exposure": "exposures, person years, personyears, pyears, exposure to risk",
    "population": "pop, mid year population, midyear population, bevölkerung, einwohner, население",
    "births": "live births, birth count, lebendgeborene, geburten, naissances, живородени",
    "mx": "nmx, m x, death rate, death rates, mortality rate",
    "qx": "nqx, q x, probability of dying",
    "lx": "l x, survivors",
    "ax": "nax, a x",
    "ex": "e x, life expectancy, expectation of life",
    VALUE: "count, number, amount, obs value, anzahl, wert, брой",
}
_BY_SYNONYM = {word: name for name, text in _SYNONYMS.items() for word in words(text)}
_BY_SPELLING = {name.replace("_", " "): name for name in NAMES}
# Capitals tell these from dx, a life table's deaths; lx, the survivors; ex; and TX, a state.
_BY_CASE = {"Dx": "deaths"}
_NOT_READ = re.compile(r"(?<![^\W_])[LE][_ (]?x(?![^\W_])")
_TX = re.compile(r"[Tt][_ (]?x\)?")

_PER = re.compile(r"\b(?:per|je|pro|на) (10{2,6}|10{0,2}(?:[ ,.]000)+)\b|(%|percent)|(‰)")
_THOUSANDS = re.compile(
    r"\bthousands?\b|\b(?:in )1[ ,.]?000s?\b|\(['’]?0{3}s?\)|tausend|хил\.|хиляди"
)


def per_named_in(text: str) -> int | None:
    if match := _PER.search(folded(text).replace("_", " ")):
        return int(re.sub(r"\D", "", match[1])) if match[1] else 100 if match[2] else 1000
    return None


def thousands_named_in(text: str) -> bool:
    return bool(_THOUSANDS.search(folded(text).replace("_", " ")))


@dataclass
class Heading:
    """Of several columns with one `name`, the lowest `rank` wins: mapped, exact, then a synonym."""

    name: str | None = None
    rank: int = 2
    labels: dict[str, str] = field(default_factory=dict)
    is_total: bool = False
    per: int | None = None
    in_thousands: bool = False
    day: str | None = None

    def __bool__(self) -> bool:
        return bool(self.name or self.labels or self.is_total)

    @property
    def plain_measure(self) -> str | None:
        """The measure, if the heading says no more than that."""
        says_more = self.labels or self.per or self.in_thousands or self.day
        return self.name if self.name in MEASURES and not says_more else None

    def below(self, upper: "Heading") -> "Heading":
        return Heading(
            self.name if self.name and (self.name != VALUE or not upper.name) else upper.name,
            min(self.rank, upper.rank),
            upper.labels | self.labels,
            self.is_total or upper.is_total,
            self.per or upper.per,
            self.in_thousands or upper.in_thousands,
            self.day or upper.day,
        )


def _spelled(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text))


def understand(text: str) -> Heading:
    if text in _BY_CASE:
        return Heading(_BY_CASE[text])
    if _NOT_READ.search(text):
        return Heading()
    if _TX.fullmatch(text):
        return Heading("Tx")
    if re.fullmatch(r"[(\[]\D.*[)\]]", text):  # a unit, such as (years)
        return Heading(per=per_named_in(text), in_thousands=thousands_named_in(text))
    if whole := _simple(folded(text)):
        whole.rank = 1 if text == whole.name else whole.rank
        return whole
    heading = Heading(per=per_named_in(text), in_thousands=thousands_named_in(text))
    heading.day = day_named_in(text)
    rest = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)).replace("_", " ")
    rest = _THOUSANDS.sub(" ", _PER.sub(" ", rest))
    if heading.day:
        rest = re.sub(r"\b(on|at|am|към)? ?(31|1)(st|\.)? ?(de[cz]|jan)\w*", " ", rest)
    rest = re.sub(r"\b(in|persons|number|years?)\b(?= *\)|$)|[(),:]", " ", rest)
    tokens = re.sub(r"(?<=[a-z])\.?(?=\d)|(?<=[a-z])[.-](?=[a-z])", " ", rest).split()
    parts = _compound(tokens) if len(tokens) < 8 else None
    for part in parts or []:
        heading = part.below(heading)
    heading.rank = 3
    return heading if parts else Heading()


def _simple(text: str) -> Heading | None:
    spelled = _spelled(text)
    if "%" not in text and "‰" not in text:
        if spelled in _BY_SPELLING:
            return Heading(_BY_SPELLING[spelled])
        if spelled in _BY_SYNONYM:
            return Heading(_BY_SYNONYM[spelled], rank=3)
    if is_total(text):
        return Heading(is_total=True)
    with suppress(Error):
        if parse_sex(text) != UNKNOWN_SEX:
            return Heading(labels={"sex": text})
    with suppress(Error):
        if parse_period(text).year >= 1000:
            return Heading(labels={"year": text})
    with suppress(Error):
        if (group := parse_age(text)).age <= OLDEST or group == UNKNOWN_AGE:
            return Heading(labels={"age": text})
        return Heading(is_total=True)
    return None


def _compound(tokens: list[str]) -> list[Heading] | None:
    """A heading such as `deaths male 2010`, if every word of it is understood."""
    for end in range(len(tokens), 0, -1):
        first = _simple(" ".join(tokens[:end]))
        if first is None:
            continue
        if end == len(tokens):
            return [first]
        if (rest := _compound(tokens[end:])) is not None:
            # The X that R puts before a number, and the word in `year 2010`, say nothing.
            if first.name in FIELDS and rest[0].labels.keys() & {"year", "age"}:
                return rest
            names = [part.name for part in (first, *rest) if part.name not in (None, VALUE)]
            if len(names) <= 1 and not set(names) & set(FIELDS):
                return [first, *rest]
    return None
