"""Causes that contain one another, and causes added up to a list."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations
from operator import or_

import numpy as np

from pydemo.errors import Error
from pydemo.loading.checks.cells import Cell, Key, Origins, Series
from pydemo.loading.checks.subtotals import is_part_by_name, subtotals
from pydemo.loading.icd import CauseList, cause_list, codes_of, is_vague, nested_pairs
from pydemo.loading.options import Options
from pydemo.loading.sources.sheet import Floats

_Family = dict[str, Series]
_CONTAINED = (
    "Set aside causes that another contains: {amount} series, such as {example}. To load those, "
    "leave the other out with --where cause!=NAME, or give --group-causes."
)


def settle_causes(table: dict[Key, Series], origins: Origins, options: Options) -> None:
    """Afterwards no death counts under two causes whose codes show it."""
    families: dict[Key, _Family] = {}
    for key, series in table.items():
        if key.cause and not origins.reading(series.spot).causes_are_final:
            families.setdefault(key._replace(cause=""), {})[key.cause] = series
    _sums_among_names(table, families, origins)
    groups = cause_list(options.group_causes)
    nested = {names: nested_pairs(names) for names in {tuple(own) for own in families.values()}}
    apart = {
        id(reading)
        for whole, family in families.items()
        if not (reading := origins.reading(_spot(family))).is_official
        and _stand_apart(family, nested[tuple(family)], table.get(whole))
    }
    for whole, family in families.items():
        spot = _spot(family)
        is_apart = id(origins.reading(spot)) in apart
        pairs = [] if is_apart else nested[tuple(family)]
        inner = {cause for _, cause in pairs} | _injuries_twice(family)
        outer = [cause for cause in family if cause not in inner]
        for cause in family if groups else inner:
            del table[whole._replace(cause=cause)]
        try:
            if not is_apart:
                _refuse_overlaps(tuple(outer))
            for name, terms in _grouped(outer, pairs, groups).items() if groups else ():
                parts = [(sign, family[cause]) for sign, cause in terms]
                table[whole._replace(cause=name)] = _added(parts, options.absent_as_zero)
        except Error as error:
            raise Error(f"{origins.locate(spot)}: {error}") from error
        if inner and not groups:
            origins.tally(spot, _CONTAINED, len(inner), min(inner))


def _sums_among_names(
    table: dict[Key, Series], families: dict[Key, _Family], origins: Origins
) -> None:
    """Without codes, the figures of a file's largest stratum show which causes hold others."""
    lists: dict[tuple[str, ...], list[Key]] = {}
    for whole, family in families.items():
        fits_total = whole in table and sum(map(_sum, family.values())) <= 1.001 * _sum(
            table[whole]
        )
        if whole.measure == "deaths" and not fits_total and not all(map(codes_of, family)):
            lists.setdefault(tuple(family), []).append(whole)
    for causes, wholes in lists.items():
        largest = families[max(wholes, key=lambda whole: sum(map(_sum, families[whole].values())))]
        inner, total = set(filter(is_part_by_name, causes)), None
        if len({own.spans.tobytes() for own in largest.values()}) == 1:
            amounts = np.array([own.amounts for own in largest.values()])
            runs = list(subtotals(amounts))
            inner.update(causes[part] for _, run in runs for part in run)
            total = _total_of(causes, amounts, runs)
            if total is not None:
                inner = {causes[p] for row, run in runs if causes[row] != total for p in run}
        for whole in wholes:
            family, spot = families[whole], _spot(families[whole])
            for cause in inner - {total} if len(inner) < len(causes) else ():
                del family[cause], table[whole._replace(cause=cause)]
                origins.tally(spot, _CONTAINED, example=cause)
            if total is not None:
                del table[whole._replace(cause=total)]
                table.setdefault(whole, family.pop(total))
                origins.tally(
                    spot, "Took {example} for all causes, as its figures show.", example=total
                )


def _total_of(causes: Sequence[str], amounts: Floats, runs: list[tuple[int, range]]) -> str | None:
    """The first or last cause, if it is the sum of all the outermost others."""
    for row in (0, len(causes) - 1):
        inner = {part for own, run in runs if own != row for part in run}
        others = [own for own in range(len(causes)) if own != row and own not in inner]
        if any(
            subtotal == 0 and len(run) == len(others)
            for subtotal, run in subtotals(amounts[[row, *others]])
        ):
            return causes[row]
    return None


def _spot(family: _Family) -> int:
    return next(iter(family.values())).spot


def _sum(series: Series) -> float:
    return float(np.nansum(series.amounts))


def _stand_apart(family: _Family, pairs: Sequence[tuple[str, str]], total: Series | None) -> bool:
    """Some sources count under C34 only what has no finer code. The figures then show it."""
    if not any(_sum(family[inner]) for _, inner in pairs):
        return False
    if any(np.isnan(own.amounts).any() for own in family.values()):
        return False
    if total and math.isclose(sum(map(_sum, family.values())), _sum(total), rel_tol=1e-9):
        return True
    return any(_sum(family[inner]) > 1.01 * _sum(family[outer]) for outer, inner in pairs)


def _injuries_twice(family: _Family) -> set[str]:
    """Some lists have each injury by its nature, and again by its external cause."""
    wide = {cause: codes for cause in family if (codes := codes_of(cause)).bit_count() > 1000}
    natures = {cause for cause in wide if not wide[cause] & ~codes_of("S00-T98")}
    has_external = any(not codes & ~codes_of("V01-Y98") for codes in wide.values())
    return (
        {
            cause
            for cause in family
            if not codes_of(cause) & ~codes_of("S00-T98") and codes_of(cause)
        }
        if natures and has_external
        else set()
    )


def _refuse_overlaps(causes: tuple[str, ...]) -> None:
    exact = [cause for cause in causes if codes_of(cause) and not is_vague(cause)]
    sizes = sum(codes_of(cause).bit_count() for cause in exact)
    if sizes > reduce(or_, map(codes_of, exact), 0).bit_count():
        one, two = next(
            own for own in combinations(exact, 2) if codes_of(own[0]) & codes_of(own[1])
        )
        raise Error(
            f"the causes {one} and {two} share some codes, so deaths would count twice. Leave one "
            f"out with --where 'cause!={two}'."
        )


def _grouped(
    outer: Iterable[str], pairs: Sequence[tuple[str, str]], groups: CauseList
) -> dict[str, list[tuple[int, str]]]:
    """For each group, the causes to add and to subtract."""

    def terms(cause: str) -> Iterator[tuple[str, int, str]]:
        if (whole := groups.group_of(codes_of(cause))) and codes_of(cause):
            yield whole, 1, cause
            return
        inside = [inner for own, inner in pairs if own == cause]
        parts = [own for own in inside if not any((other, own) in pairs for other in inside)]
        parts = [own for own in parts if not is_vague(own)]
        _refuse_overlaps(tuple(parts))
        rest = codes_of(cause) & ~reduce(or_, map(codes_of, parts), 0)
        for part in parts:
            yield from terms(part)
        if rest or not parts:
            name = groups.name_for(cause, rest)
            yield from [(name, 1, cause), *((name, -1, part) for part in parts)]

    found: dict[str, list[tuple[int, str]]] = {}
    for name, sign, cause in (term for own in outer for term in terms(own)):
        found.setdefault(name, []).append((sign, cause))
    return found


def _added(parts: list[tuple[int, Series]], absent_as_zero: bool) -> Series:
    if len(parts) == 1:
        return parts[0][1]
    spans = np.unique(np.concatenate([series.spans for _, series in parts]))
    amounts, spots = np.zeros(len(spans)), np.zeros(len(spans), np.int64)
    for sign, series in parts:
        places = np.searchsorted(spans, series.spans)
        own = np.full(len(spans), 0.0 if absent_as_zero else np.nan)
        own[places], spots[places] = series.amounts, series.spots
        amounts += sign * own
    if (amounts < -1e-6).any():
        raise Error("a cause has fewer deaths than those that it contains. Correct the figures.")
    whole = Series(spans, amounts.clip(min=0), spots, bool(np.isnan(amounts).all()))
    if unknown := [(sign, series.unknown) for sign, series in parts if series.unknown]:
        amount = float(np.nansum([sign * cell.amount for sign, cell in unknown]))
        whole.unknown = Cell(*unknown[0][1][:2], amount, unknown[0][1].spot)
    return whole
