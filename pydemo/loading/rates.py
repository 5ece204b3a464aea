"""The scale that a schedule of rates must have, if it is one of human mortality."""

import numpy as np

from pydemo.loading.form import Block
from pydemo.loading.labels import OLDEST, AgeGroup, age_or_none, is_total

_AGES = range(50, 90)


def likely_per(block: Block, measure: str) -> int | None:
    """The power of ten that brings old ages nearest to a Gompertz curve, of 7% at age 80.

    No population is more than three times off that curve. None where no such ages tell.
    """
    labels, causes = block.labels.get("age"), block.labels.get("cause")
    if measure not in ("mx", "qx") or not labels:
        return None
    groups = [age_or_none(name) or AgeGroup(OLDEST, 0) for name in labels.names]
    starts = sorted({group.age for group in groups})
    widths = dict(zip(starts, np.diff(starts).clip(max=10).tolist(), strict=False))
    curve = [
        np.exp(0.088 * (age + widths[age] / 2) - 9.7) * (widths[age] if measure == "qx" else 1)
        if age in _AGES and age in widths
        else np.nan
        for age, _ in groups
    ]
    ratios = block.amounts[measure] / np.array(curve)[labels.codes]
    if causes:
        ratios = ratios[causes.where(lambda cause: not cause or is_total(cause))]
    if not len(ratios := ratios[ratios > 0]):
        return None
    power = round(float(np.log10(np.median(ratios)).clip(-9, 9)))
    return int(10**power) if power in (0, 2, 3, 4, 5, 6) else None
