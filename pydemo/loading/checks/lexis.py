"""Lexis triangles as one cell per age."""

import math
from collections.abc import Iterator

from pydemo.errors import Error
from pydemo.loading.checks.cells import Cell, Key, Origins, Series
from pydemo.loading.labels import OLDEST
from pydemo.loading.options import LOWER_TRIANGLE

_NO_COHORT = -1


def squares(
    key: Key, piece: Series, cohorts: list[int], origins: Origins
) -> Iterator[tuple[Key, Series]]:
    """Both triangles added up and, for deaths of all causes, the lower one as well.

    A row without a cohort is a whole square. A square with one triangle is missing, except in the
    last group, whose cohorts are simply added up.
    """
    by_age: dict[int, dict[int, Cell]] = {}
    for cell, cohort in zip(piece.cells(), cohorts, strict=True):
        parts = by_age.setdefault(cell.age, {})
        earlier = parts.get(cohort)
        if earlier is None or math.isnan(earlier.amount):
            parts[cohort] = cell
        if (earlier and abs(earlier.amount - cell.amount) > 0) or (
            _NO_COHORT in parts and len(parts) > 1
        ):
            raise Error(
                f"{origins.locate(cell.spot)}: {key.stratum} has the {key.measure} of a cohort at "
                f"age {cell.age} twice. Keep one row."
            )
    last_age = max((age for age in by_age if age <= OLDEST), default=0)
    wholes, lowers = [], []
    for age, parts in by_age.items():
        cell, youngest = max(parts.values(), key=lambda part: part.width), key.stratum.year - age
        is_split = _NO_COHORT not in parts and age <= OLDEST
        if is_split and (
            key.stratum.year_to > key.stratum.year
            or max(parts) > youngest
            or (min(parts) < youngest - 1 and age < last_age)
        ):
            raise Error(
                f"{origins.locate(cell.spot)}: {key.stratum} has {key.measure} at age {age} of a "
                f"cohort other than {youngest - 1} and {youngest}. Give Lexis triangles for single "
                "years and ages."
            )
        is_half = is_split and len(parts) == 1 and age < last_age
        total = math.fsum(part.amount for part in parts.values())
        wholes.append(cell._replace(amount=math.nan if is_half else total))
        if age <= OLDEST:
            lower = parts.get(youngest) if is_split else None
            lowers.append(cell._replace(amount=lower.amount if lower else math.nan))
    yield key, Series.of(wholes)
    if (
        key.measure == "deaths"
        and not key.cause
        and not (lower_series := Series.of(lowers)).is_blank
    ):
        yield key._replace(measure=LOWER_TRIANGLE), lower_series
