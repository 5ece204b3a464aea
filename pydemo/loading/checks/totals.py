"""Totals checked against their parts, and counts of unknown age spread over the known ones."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from pydemo.errors import Error
from pydemo.loading.checks.cells import SPANS_PER_AGE, Cell, Key, Origins, Series
from pydemo.loading.labels import ALL_YEARS, is_total
from pydemo.loading.options import COUNTS

_AGREE = "Totals that agree with their parts: {times}."
_DIFFER = "Totals that DIFFER from their parts, which were loaded as they are: {times}. {example}."
_REMAINDER = "Strata whose causes leave a remainder of all deaths: {times}, as in {example}."
_UNCHECKED = "Totals that cannot be checked, as parts are missing: {times}, as in {example}."


def check_total(
    key: Key, total: Cell, parts: Sequence[float], over: str, origins: Origins, is_firm: bool = True
) -> None:
    """A firm total of the user's own refuses the load when no rounding explains the difference."""
    if math.isnan(total.amount):
        return
    reading = origins.reading(total.spot)
    known = [part for part in parts if not math.isnan(part)]
    added = math.fsum(known)
    excess = added - total.amount
    if abs(excess) <= (len(parts) + 1) * max(reading.rounding, 0.005) + 1e-9 * total.amount:
        origins.tally(total.spot, _AGREE)
        return
    if excess < 0 and len(known) < len(parts):
        origins.tally(total.spot, _UNCHECKED, example=key.stratum)
        return
    if excess < 0 and over.startswith("all causes"):
        origins.tally(total.spot, _REMAINDER, example=key.stratum)
        return
    finding = (
        f"{key.stratum} has {total.amount:,.12g} {key.what} for {over}, but the parts add up to "
        f"{added:,.12g}"
    )
    # Agencies round small counts at random to a multiple of 3, and large ones to hundreds.
    explicable = 0.01 * total.amount + 4 * math.sqrt(len(parts))
    if is_firm and not reading.is_official and abs(excess) > explicable:
        raise Error(
            f"{origins.locate(total.spot)}: {finding}. Look for a lost, repeated or mistyped row, "
            "or delete the total."
        )
    origins.tally(total.spot, _DIFFER, example=finding)


def check_age_total(key: Key, series: Series, origins: Origins) -> None:
    if series.total and key.measure in COUNTS and not series.is_blank:
        if origins.reading(series.total.spot).has_dashes:
            _dashes_as_zero(series, series.total, origins)
        parts = series.amounts.tolist()
        if series.unknown:
            parts.append(series.unknown.amount)
        if series.spans[0] >= SPANS_PER_AGE and key.measure != "births":
            parts.append(math.nan)  # an extract without the youngest
        check_total(key, series.total, parts, "all ages", origins)


def _dashes_as_zero(series: Series, total: Cell, origins: Origins) -> None:
    """Where the total leaves nothing for them."""
    dashes = np.isnan(series.amounts)
    rest = np.nansum([*series.amounts, series.unknown.amount if series.unknown else 0])
    if dashes.any() and math.isclose(rest, total.amount):
        series.amounts = np.where(dashes, 0.0, series.amounts)
        origins.tally(total.spot, "Dashes that are 0, as the totals show: {amount}.", dashes.sum())


def _without(**fields: object) -> Callable[[Key], Key]:
    return lambda key: key._replace(stratum=key.stratum._replace(**fields))  # type: ignore[arg-type]


def check_across_strata(table: dict[Key, Series], origins: Origins) -> None:
    """Totals over sexes, causes, subgroups, years and areas. They are strata, so none is firm."""
    strata = {key.stratum for key in table}
    wholes: dict[str, Callable[[Key], Key]] = {}
    if any(stratum.sex == "total" for stratum in strata):
        wholes["both sexes"] = _without(sex="total")
    if any(key.cause for key in table):
        wholes["all causes"] = lambda key: key._replace(cause="")
    if "subgroup" in origins.totalled:
        wholes["all subgroups"] = _without(subgroup=None)
    if any(stratum.year == ALL_YEARS.year for stratum in strata):
        wholes["all years"] = _without(year=ALL_YEARS.year, year_to=ALL_YEARS.year_to)
    for area in filter(is_total, sorted({stratum.area for stratum in strata})):
        wholes["all areas"] = _without(area=area)
    for over, whole_of in wholes.items():
        members: dict[Key, list[Series]] = {}
        for key, series in table.items():
            if key.measure in COUNTS and (whole := whole_of(key)) != key and whole in table:
                members.setdefault(whole, []).append(series)
        for whole, parts in members.items():
            if over != "both sexes" or len(parts) == 2:
                _compare(whole, table[whole], parts, over, origins)


def _compare(key: Key, whole: Series, parts: list[Series], over: str, origins: Origins) -> None:
    """At the age where they differ most or, on different groups, over all ages."""
    if not whole.is_blank and all(np.array_equal(part.spans, whole.spans) for part in parts):
        differences = np.abs(sum(part.amounts for part in parts) - whole.amounts)
        worst = int(np.argmax(np.nan_to_num(differences, nan=-1)))
        age, width = divmod(int(whole.spans[worst]), SPANS_PER_AGE)
        total = Cell(age, width, float(whole.amounts[worst]), whole.spot)
        amounts = [float(part.amounts[worst]) for part in parts]
        over += f" at age {total.ages}"
    else:
        total = Cell(0, 0, _over_all_ages(whole), whole.spot)
        amounts = [_over_all_ages(part) for part in parts]
    check_total(key, total, amounts, over, origins, is_firm=False)


def _over_all_ages(series: Series) -> float:
    if series.is_blank:
        return series.total.amount if series.total else math.nan
    unknown = series.unknown.amount if series.unknown else 0
    return float(series.amounts.sum() + np.nan_to_num(unknown))


def spread_unknown_ages(table: dict[Key, Series], origins: Origins) -> None:
    """A cause with no death of known age follows the stratum's other causes."""
    causes: dict[Key, list[Series]] = {}
    for key, series in table.items():
        if key.cause:
            causes.setdefault(key._replace(cause=""), []).append(series)
    spread = []
    for key, series in table.items():
        unknown = series.unknown
        if not unknown or key.measure not in COUNTS or not unknown.amount > 0:
            continue
        pattern = series.amounts
        if key.cause and not pattern.any():
            others = causes[key._replace(cause="")]
            pattern = np.sum(
                [o.amounts for o in others if np.array_equal(o.spans, series.spans)], 0
            )
        what = f"{key.measure.capitalize()} of unknown age"
        if pattern.sum() > 0:
            spread.append((series, series.amounts + unknown.amount * pattern / pattern.sum()))
            sentence = (
                f"{what}, spread in proportion to the known ages: {{amount}} in {{times}} series."
            )
        else:
            sentence = (
                f"{what} SET ASIDE, as the known ages are missing or all 0: {{amount}} in "
                "{times} series, as in {example}."
            )
        origins.tally(unknown.spot, sentence, unknown.amount, key.stratum)
    for series, amounts in spread:
        series.amounts = amounts
