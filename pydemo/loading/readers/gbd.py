"""Results of IHME's Global Burden of Disease study, with names or with ids and names."""

import re

import numpy as np

from pydemo.loading.form import Block, Reading, extra
from pydemo.loading.groups import Groups
from pydemo.loading.labels import ALL_AGES, OLDEST, OPEN, age_or_none, folded, longest_run, words
from pydemo.loading.meanings import is_all_causes
from pydemo.loading.options import Options
from pydemo.loading.questions import NoTableError, some_of
from pydemo.loading.readers import table
from pydemo.loading.readers.common import Rows, header_row, names_in, not_in_format
from pydemo.loading.sources.sheet import Labels, Sheet
from pydemo.loading.tables.spellings import with_plain_ages

_FIELDS = {"location": "area", "year": "year", "sex": "sex", "age": "age", "cause": "cause"}
_TEXT = (*_FIELDS, "measure", "metric", "rei", "locationid")
_LEVEL_1 = words("non-communicable diseases, injuries") | {
    "communicable, maternal, neonatal, and nutritional diseases"
}
_LEVEL_2 = words(
    """hiv/aids and sexually transmitted infections, respiratory infections and tuberculosis,
    enteric infections, neglected tropical diseases and malaria, other infectious diseases,
    maternal and neonatal disorders, nutritional deficiencies, neoplasms, cardiovascular diseases,
    chronic respiratory diseases, digestive diseases, neurological disorders, mental disorders,
    substance use disorders, diabetes and kidney diseases, skin and subcutaneous diseases,
    sense organ diseases, musculoskeletal disorders, other non-communicable diseases,
    transport injuries, unintentional injuries, self-harm and interpersonal violence"""
)
_CANCER = re.compile("cancer|neoplasm|leukemia|oma\\b")
# Causes of level 3 whose parts do not all carry their name.
_PARTS = {
    "stroke": "hemorrhage",
    "neonatal disorders": "neonatal",
    "maternal disorders": "maternal|ectopic",
    "congenital birth defects": "congenital|neural tube|clefts|down syndrome|chromosomal",
    "drug use disorders": "(opioid|cocaine|amphetamine|drug) use",
    "interpersonal violence": "physical violence",
    "cirrhosis and other chronic liver diseases": "cirrhosis",
    "cardiomyopathy and myocarditis": "cardiomyopathy|myocarditis",
    "typhoid and paratyphoid": "typhoid",
    "pneumoconiosis": "silicosis|asbestosis",
    "poisonings": "poisoning",
    "non-rheumatic valvular heart disease": "non-rheumatic",
    "upper digestive system diseases": "peptic ulcer|gastritis",
    "urinary diseases and male infertility": "urinary|urolithiasis",
    "hemoglobinopathies and hemolytic anemias": "thalassemias|sickle cell|g6pd",
    "sexually transmitted infections excluding hiv": "syphilis|chlamydial|gonococcal",
    "gynecological diseases": "uterine fibroids|endometriosis|genital prolapse",
    "bacterial skin diseases": "cellulitis|pyoderma",
    "exposure to mechanical forces": "unintentional firearm",
}


def _header(sheet: Sheet) -> int | None:
    named = header_row(sheet, "measurename", "metricname", "causename", "val")
    return header_row(sheet, "measure", "metric", "cause", "val") if named is None else named


def recognises(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def read(sheet: Sheet, options: Options) -> Reading:
    if (header := _header(sheet)) is None:
        raise not_in_format(sheet, "the GBD, with measure, metric, cause and val")
    titles = sheet.head[header]
    if {name.lower() for name in options.columns} - {"val"} or options.values.get(
        "measure", "deaths"
    ) != "deaths":
        return table.read(sheet, options)  # the user says what the columns are
    names = [name.removesuffix("name") for name in names_in(titles)]
    fields = {name: names.index(name) for name in _TEXT if name in names}
    value = names.index("val")
    key = ("year", fields["year"]) if "year" in fields else None
    rows = Rows.below(sheet, header, fields.values(), [value], key, options)
    reading = Reading(sheet, [], {}, rows.notes, headings={titles[value]}, causes_are_final=True)
    reading.absent_is_zero = True  # the GBD has no row for a cause at an age that it cannot strike
    text = rows.labels(fields)
    titled = text | {titles[at]: text[name] for name, at in fields.items()}
    keep = reading.picks.rows(titled, len(rows.body.rows), sheet, options)
    keep &= text["measure"].where(lambda name: folded(name) == "deaths")
    is_number, is_rate = (
        text["metric"].where(lambda own, n=n: folded(own) == n) for n in ("number", "rate")
    )
    keep &= is_number | is_rate
    if not keep.any() or "age" not in text or "rei" in text:
        raise NoTableError(
            f"{sheet.name} has no deaths by age and cause. Fetch the estimate Cause of death, with "
            "the measure Deaths and the metrics Number and Rate."
        )
    labels = {field: text[name] for name, field in _FIELDS.items() if name in text}
    if "locationid" in text and "area" in labels:
        labels["area"] = _told_apart(labels["area"], text["locationid"])
    amounts = rows.amounts({value: "deaths"}, options)[value]
    block = Block(labels | {extra("metric"): text["metric"]}, {"deaths": amounts}, rows.body.rows)
    block = _usual_ages(with_plain_ages(block.take(keep), options, rows.notes), rows.notes)
    reading.blocks = _by_metric(block, rows.notes)
    reading.columns = {
        titles[fields[name]]: field for name, field in _FIELDS.items() if name in fields
    }
    reading.columns[titles[value]] = " and ".join(
        name for own in reading.blocks for name in own.amounts
    )
    if others := [name for name in text["measure"].names if folded(name) != "deaths"]:
        rows.notes.append(f"Set aside other measures: {some_of(others)}.")
    return reading


def _told_apart(names: Labels, ids: Labels) -> Labels:
    """Georgia is a country and a state."""
    both = Labels.joined([names, ids], lambda name, own_id: f"{name} ({own_id})")
    bare = [name.rpartition(" (")[0] for name in both.names]
    return both.renamed(
        lambda own: name if bare.count(name := own.rpartition(" (")[0]) == 1 else own
    )


def _usual_ages(block: Block, notes: list[str]) -> Block:
    """Of groups that overlap, the run without gaps that has most of them."""
    ages = block.labels["age"].renamed(lambda age: re.sub(r"(?i)^12.23 months$", "1-1", age))
    bounds = {
        name: (group.age, min(group.age + max(group.width, 1), OPEN))
        for name in ages.names
        if (group := age_or_none(name)) and group.age <= OLDEST
    }
    run = longest_run(bounds.values())
    aside = [name for name, own in bounds.items() if own not in run]
    if aside:
        notes.append(f"Set aside ages that overlap finer ones: {some_of(aside)}.")
    block = Block(block.labels | {"age": ages}, block.amounts, block.rows)
    return block.take(ages.where(lambda name: name not in aside))


def _by_metric(block: Block, notes: list[str]) -> list[Block]:
    """Numbers are deaths. With the rates of all causes beside them, they give the exposure too."""
    is_rate = block.labels.pop(extra("metric")).where(lambda name: folded(name) == "rate")
    values = block.amounts["deaths"]
    is_counted = not is_rate.all()
    wanted = ~is_rate if is_counted else is_rate
    inner = _contained(block.take(wanted))
    if inner:
        notes.append(
            f"Set aside causes that others may contain or overlap: {some_of(inner)}. To load them, "
            "leave the others out with --where cause!=NAME."
        )
    wanted = wanted & block.labels["cause"].where(lambda name: name not in inner)
    if not is_counted:
        return [Block(block.labels, {"mx": values / 100_000}, block.rows).take(wanted)]
    is_all = block.labels["cause"].where(is_all_causes)
    cells = Groups.of(block.labels.values(), len(values))
    rates = cells.sums(values, is_rate & is_all)[cells.codes]
    has_rate = ~is_rate & is_all & (rates > 0)
    if not is_all.any():
        notes.append("All causes are not among the causes, so the deaths are those of these alone.")
    exposure = 100_000 * values / np.where(has_rate, rates, 1)
    people = Block(block.labels, {"exposure": exposure}, block.rows).take(has_rate)
    people = people.take(people.labels["age"].where(lambda age: age_or_none(age) != ALL_AGES))
    return [block.take(wanted), *([people] if len(people.rows) else [])]


def _contained(block: Block) -> list[str]:
    """The file does not give the levels of its causes. Those of levels 1 and 2 are known."""
    labels = block.labels["cause"]
    sums = np.bincount(labels.codes, np.nan_to_num(block.amounts["deaths"]))
    causes = {
        folded(name): (name, own)
        for name, own in zip(labels.names, sums, strict=True)
        if not is_all_causes(name)
    }
    if level := causes.keys() & _LEVEL_2 or causes.keys() & _LEVEL_1:
        return [name for cause, (name, _) in causes.items() if cause not in level]

    def is_inside(cause: str) -> bool:
        if cause.startswith("total "):
            is_cancers = cause.startswith("total cancers")
            others = causes.keys() - {cause}
            return (
                any(_CANCER.search(own) and own != "total cancers" for own in others)
                if is_cancers
                else bool(others)
            )
        return any(
            other != cause
            and causes[other][1] >= causes[cause][1]
            and re.search(rf"(?<![\w-])(?:{re.escape(other)}|{_PARTS.get(other, '$^')})", cause)
            for other in causes
        )

    return [name for cause, (name, _) in causes.items() if is_inside(cause)]
