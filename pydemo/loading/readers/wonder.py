"""Mortality exports of CDC WONDER. The footer says what the query left out of the columns."""

import re

import numpy as np

from pydemo.errors import Error
from pydemo.loading.form import Block, Reading, extra, title_of
from pydemo.loading.groups import Groups
from pydemo.loading.options import Options, Setting
from pydemo.loading.questions import ask
from pydemo.loading.readers.common import Rows, header_row, names_in, not_in_format
from pydemo.loading.sources.sheet import Body, Labels, Mask, Sheet

# By the name of a column, or of a filter in the footer. Any other is a subgroup.
_FIELDS = {
    "age": r"(.* )?Ages?( Groups?)?",
    "year": r"Year(/Month)?",
    extra("Month"): r"Month",
    "sex": r"Gender|Sex",
    "cause": r".*(ICD|Cause|Injury).*",
    "area": r"(Residence |Occurrence )?(States?|County|Census (Region|Division)s?|HHS Regions?)",
}
_SETTINGS = re.compile(
    r"Title|Group By|Show .*|Calculate .*|Rate Options|Standard Population", re.I
)
# A chapter's row, in an export by chapter and sub-chapter, would count its causes twice.
_SUBTOTAL = "(subtotal)"
_NESTED_CAUSES = re.compile(r"1(13|30) (Cause|Groups)", re.I)
_MONTH = re.compile(r"\b(?!all)[a-z]{3}\.?, \d{4}", re.I)


def _field(name: str) -> str:
    for field, pattern in _FIELDS.items():
        if re.fullmatch(pattern, name.replace("_", " "), re.I):
            return field
    return "subgroup"


def recognises(sheet: Sheet) -> bool:
    header = header_row(sheet, "notes", "deaths")
    return header is not None and any(
        _field(title) == "age" for title in _grouped(sheet.head[header])
    )


def _grouped(titles: list[str]) -> dict[str, int]:
    """Each variable of the query has a column of labels and one of codes."""
    names = names_in(titles)
    return {title: at for at, title in enumerate(titles) if f"{names[at]}code" in names}


def read(sheet: Sheet, options: Options) -> Reading:
    header = header_row(sheet, "notes", "deaths")
    if header is None:
        raise not_in_format(sheet, "CDC WONDER, with Notes and Deaths")
    titles = sheet.head[header]
    grouped = _grouped(titles)
    fields = {title: _field(title) for title in grouped}
    if "age" not in fields.values():
        raise Error(f"{sheet.name} has no age groups. Export it again, grouped by age.")
    numbers = {
        at: name
        for at, title in enumerate(titles)
        if (name := title.lower()) in ("deaths", "population")
    }
    notes_at = [title.lower() for title in titles].index("notes")
    body = sheet.body(
        header + 1, len(titles), {0, notes_at, *grouped.values()} - {*numbers}, numbers
    )
    footer, is_data = _footer(body, notes_at, min(numbers))
    rows = Rows.checked(body.take(is_data), len(titles), numbers, [])
    filters = _filters(footer)
    said = {line.lower() for line in footer}
    if mentions := [title for title in grouped if title.upper().startswith("MCD")]:
        raise Error(
            f"{sheet.name}: {mentions[0]} counts a death under each of up to 20 causes, so they "
            "cannot be added up. Export it again, grouped by the underlying cause (UCD)."
        )
    labels: dict[str, Labels] = {}
    for field in ("area", "subgroup", extra("Month"), "year", "sex", "cause", "age"):
        own = [title for title in grouped if fields[title] == field]
        columns = [rows.body.labels(grouped[title]) for title in own]
        chosen = {name: value for name, value in filters.items() if _field(name) == field}
        if field == "year" and not own and (months := labels.get(extra("Month"))):
            columns = [months.renamed(lambda month: month[-4:] * month[-4:].isdigit())]
        whole = _whole(sheet, field, chosen, footer, bool(columns), options)
        if field == "cause" and any(map(_NESTED_CAUSES.search, own)) and len(columns[0].names) > 2:
            raise Error(
                f"{sheet.name}: the causes of {own[0]} contain one another, so they cannot be "
                "added up. Export it again by ICD chapter or sub-chapter."
            )
        if field == "subgroup" and own:
            columns += [
                Labels.repeated(value, len(rows.body.rows))
                for name, value in chosen.items()
                if name not in own
            ]
        if columns:
            labels[field] = _finest(field, columns, whole, any("intent" in t.lower() for t in own))
            if field == "year":
                _require_whole_years(sheet, chosen, extra("Month") in labels)
        elif whole:
            labels[field] = Labels.repeated(whole, len(rows.body.rows))
    amounts = {numbers[at]: values for at, values in rows.amounts(numbers, options).items()}
    if "cause" in fields.values() and "population" in amounts:
        # Beside a cause that cannot occur at an age or in a sex, WONDER gives the population as 0.
        amounts["population"][(amounts["population"] == 0) & (amounts["deaths"] == 0)] = np.nan
    if {"year", extra("Month")}.isdisjoint(fields.values()) and "population" in amounts:
        amounts["exposure"] = amounts.pop("population")  # WONDER adds it up over the years
    if "show zero values: false" in said:
        rows.notes.append(
            "The export leaves out rows of zero deaths"
            + (" and suppressed rows." if "show suppressed: false" in said else ".")
        )
    if "cause" in labels and "cause" not in fields.values():
        rows.notes.append(f"The deaths are those of {labels['cause'].names[0]} alone.")
    # WONDER marks its open group, so a last single year of age is a closed one.
    labels["age"] = labels["age"].renamed(lambda age: re.sub(r"(?i)^(\d+) years?$", r"\1-\1", age))
    years = [rows.body.labels(at) for title, at in grouped.items() if fields[title] == "year"]
    block = Block(labels, amounts, rows.body.rows)
    block = _without_partial_years(block, years[0], rows.notes) if years else block
    if "cause" in labels and _SUBTOTAL in labels["cause"].names:
        block = block.take(labels["cause"].where(_SUBTOTAL.__ne__))
        rows.notes.append("Set aside the subtotals over causes.")
    names = dict(fields)
    described = {title: title_of(field).lower() for title, field in fields.items()} | {
        titles[at]: name if name in amounts else "exposure" for at, name in numbers.items()
    }
    return Reading(sheet, [block], described, rows.notes, names=names)


def _require_whole_years(sheet: Sheet, filters: dict[str, str], has_months: bool) -> None:
    if not has_months and any(map(_MONTH.search, filters.values())):
        raise Error(
            f"{sheet.name} is limited to some months, and part of a year is not a year. Export it "
            "again for whole years."
        )


def _without_partial_years(block: Block, years: Labels, notes: list[str]) -> Block:
    partial = [name for name in years.names if "partial" in name.lower()]
    if provisional := [
        n[:4] for n in years.names if "provisional" in n.lower() and n not in partial
    ]:
        notes.append(f"The deaths of {', '.join(provisional)} are provisional.")
    if not partial:
        return block
    notes.append(f"Set aside years that are not whole: {', '.join(partial)}.")
    return block.take(years.where(lambda name: name.strip() and name not in partial))


def _footer(body: Body, notes_at: int, deaths_at: int) -> tuple[list[str], Mask]:
    notes = body.labels(notes_at).renamed(str.strip)
    is_remark = np.logical_or.accumulate(notes.where("---".__eq__))
    is_blank = ~body.labels(deaths_at).where(str.strip)
    is_empty = np.all(
        [~body.labels(at).where(str.strip) for at in body.columns if at != notes_at], 0
    )
    is_remark |= is_blank & is_empty
    return [notes.at(row) for row in np.flatnonzero(is_remark).tolist()], ~is_remark


def _filters(footer: list[str]) -> dict[str, str]:
    """The query's parameters other than its settings. A long one runs on over several lines."""
    starts = [at for at, line in enumerate(footer) if line.lower() == "query parameters:"]
    lines = footer[starts[0] + 1 :] if starts else []
    filters: dict[str, str] = {}
    name = ""
    for line in lines[: [*lines, "---"].index("---")]:
        if match := re.fullmatch(r"([^:;]{1,60}): (.*)", line):
            name, filters[match[1]] = match[1], match[2]
        elif name:
            filters[name] += f" {line}"
    return {
        n: value
        for n, value in filters.items()
        if value.lower() != "all" and not _SETTINGS.fullmatch(n)
    }


def _whole(
    sheet: Sheet,
    field: str,
    filters: dict[str, str],
    footer: list[str],
    is_grouped: bool,
    options: Options,
) -> str:
    """What the export covers in a field: the label of its total rows, or of all rows."""
    chosen = ",".join(filters.values())
    if field == "age" or (field == "year" and is_grouped):
        return "total"
    if field == "year":
        datasets = [line for line in footer if line.lower().startswith("dataset:")]
        return "" if field in options.values else _period(sheet, chosen or " ".join(datasets))
    if not footer and not is_grouped:
        return ""
    if field == "area":
        return re.sub(r" \(\w+\)", "", chosen) or "USA"
    if field == "sex":
        return chosen if chosen and ";" not in chosen else "total"
    if field == "cause" and is_grouped and chosen:
        return _SUBTOTAL  # of the chosen causes alone
    return chosen or "total" * is_grouped


def _period(sheet: Sheet, text: str) -> str:
    years = sorted({int(year) for year in re.findall(r"\b\d{4}\b", text)})
    is_range = re.search(r"\d(-| to )\d", text) and len(years) == 2
    if (
        not years
        or _MONTH.search(text)
        or re.search("(?i)partial|last (week|month)", text)
        or not (is_range or years[-1] - years[0] < len(years))
    ):
        raise ask(
            f"{sheet.name} does not cover one run of whole years that its footer names. "
            "Give the period with --year, or export it again grouped by year.",
            Setting("year", "YEARS"),
            trial=[Setting("year", "2000")],
        )
    return f"{years[0]}-{years[-1]}"


def _finest(field: str, columns: list[Labels], whole: str, has_intent: bool) -> Labels:
    """A total row is blank in the columns that it adds up.

    The finest label is enough, unless it stands under several others, as a mechanism of injury
    does under each intent.
    """
    is_full = np.all([own.where(str.strip) for own in columns], axis=0)
    full = [own.take(is_full) for own in columns]
    finest = max(range(len(full)), key=lambda at: (len(full[at].names), at))
    crosses = (
        has_intent
        or field == "subgroup"
        or len(Groups.of(full, int(is_full.sum()))) > len(full[finest].names)
    )

    def label(*names: str) -> str:
        given = [
            re.sub(r"(?i) \((provisional|partial).*", "", name.strip())
            for name in names
            if name.strip()
        ]
        if field == "cause" and 0 < len(given) < len(names):
            return _SUBTOTAL
        return ",".join(given if crosses else given[finest : finest + 1] or given[-1:]) or whole

    return Labels.joined(columns, label)
