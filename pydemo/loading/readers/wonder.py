"""Mortality exports of CDC WONDER. The footer says what the query left out of the columns."""

import re

import numpy as np

from pydemo.errors import Error
from pydemo.loading.form import Block, Reading
from pydemo.loading.options import Options
from pydemo.loading.readers.common import Rows, header_row, names_in, not_in_format
from pydemo.loading.sources.sheet import Body, Labels, Mask, Sheet

# By the name of a column, or of a filter in the footer. Any other is a subgroup.
_FIELDS = {
    "age": r"(.* )?Ages?( Groups?)?",
    "year": r"Year(/Month)?",
    "sex": r"Gender|Sex",
    "cause": r".*(ICD|Cause|Injury).*",
    "area": r"(Residence |Occurrence )?(States?|County|Census (Region|Division)s?|HHS Regions?)",
}
_SETTINGS = re.compile(r"Title|Group By|Show .*|Calculate .*|Rate Options|Standard Population")
# A chapter's row, in an export by chapter and sub-chapter, would count its causes twice.
_SUBTOTAL = "(subtotal)"
_NESTED_CAUSES = re.compile(r"1(13|30) (Cause|Groups)")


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
    labels = {}
    for field in ("area", "subgroup", "year", "sex", "cause", "age"):
        own = [title for title in grouped if fields[title] == field]
        columns = [rows.body.labels(grouped[title]) for title in own]
        chosen = {name: value for name, value in filters.items() if _field(name) == field}
        whole = _whole(sheet, field, chosen, footer, bool(own), options)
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
            labels[field] = _finest(field, columns, whole)
        elif whole:
            labels[field] = Labels.repeated(whole, len(rows.body.rows))
    amounts = {numbers[at]: values for at, values in rows.amounts(numbers, options).items()}
    if "cause" in fields.values() and "population" in amounts:
        # Beside a cause that cannot occur at an age or in a sex, WONDER gives the population as 0.
        amounts["population"][(amounts["population"] == 0) & (amounts["deaths"] == 0)] = np.nan
    if "year" not in fields.values() and "population" in amounts:
        amounts["exposure"] = amounts.pop("population")  # WONDER adds it up over the years
    if "Show Zero Values: False" in footer:
        rows.notes.append(
            "The export leaves out rows of zero deaths"
            + (" and suppressed rows." if "Show Suppressed: False" in footer else ".")
        )
    if "cause" in labels and "cause" not in fields.values():
        rows.notes.append(f"The deaths are those of {labels['cause'].names[0]} alone.")
    block = Block(labels, amounts, rows.body.rows)
    if "cause" in labels and _SUBTOTAL in labels["cause"].names:
        block = block.take(labels["cause"].where(_SUBTOTAL.__ne__))
        rows.notes.append("Set aside the subtotals over causes.")
    described = fields | {
        titles[at]: name if name in amounts else "exposure" for at, name in numbers.items()
    }
    return Reading(sheet, [block], described, rows.notes)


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
    lines = footer[footer.index("Query Parameters:") + 1 :] if "Query Parameters:" in footer else []
    filters: dict[str, str] = {}
    name = ""
    for line in lines[: [*lines, "---"].index("---")]:
        if match := re.fullmatch(r"([^:;]{1,60}): (.*)", line):
            name, filters[match[1]] = match[1], match[2]
        elif name:
            filters[name] += f" {line}"
    return {
        n: value for n, value in filters.items() if value != "All" and not _SETTINGS.fullmatch(n)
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
        datasets = [line for line in footer if line.startswith("Dataset:")]
        return "" if field in options.values else _period(sheet, chosen or " ".join(datasets))
    if not footer and not is_grouped:
        return ""
    if field == "area":
        return re.sub(r" \(\w+\)", "", chosen) or "USA"
    if field == "sex":
        return chosen if chosen and ";" not in chosen else "total"
    return chosen or "total" * is_grouped


def _period(sheet: Sheet, text: str) -> str:
    years = sorted({int(year) for year in re.findall(r"\b\d{4}\b", text)})
    is_range = re.search(r"\d(-| to )\d", text) and len(years) == 2
    if (
        not years
        or re.search(r"\., \d{4}", text)
        or not (is_range or years[-1] - years[0] < len(years))
    ):
        raise Error(
            f"{sheet.name} does not cover one run of whole years that its footer names. "
            "Give --year, or export it again grouped by year."
        )
    return f"{years[0]}-{years[-1]}"


def _finest(field: str, columns: list[Labels], whole: str) -> Labels:
    """A total row is blank in the columns that it adds up."""

    def label(*names: str) -> str:
        given = [
            re.sub(r" \((provisional|partial).*", "", name.strip())
            for name in names
            if name.strip()
        ]
        if field == "cause" and 0 < len(given) < len(names):
            return _SUBTOTAL
        return ",".join(given if field == "subgroup" else given[-1:]) or whole

    return Labels.joined(columns, label)
