"""Grouped counts as single ages: a penalised composite link model, scaled to each group's total."""

import numpy as np

from pydemo.solvers.graduation.likelihood import Floats, Rows
from pydemo.solvers.graduation.whittaker import second_differences

# The totals are restored afterwards, so this only shapes the curve within groups.
_PENALTY = 100.0
_CHILDHOOD = 15
_USUAL_CHILD_RATE = 0.01
_MOST_STEPS = 200


def split_counts(ages: Rows, totals: Floats, are_deaths: bool, exposure: Floats | None) -> Floats:
    """One count for each single age, and the open group's as it was.

    With `exposure`, by single ages, it is the rate that is smooth and not the count.
    """
    widths = np.diff(ages)
    if (widths == 1).all():
        return totals
    group = np.repeat(np.arange(len(widths)), widths)
    members = group == np.arange(len(widths))[:, None]
    closed = totals[:-1]

    offset = np.ones(len(group)) if exposure is None else exposure[:-1].copy()
    informs = members @ offset > 0
    offset[~informs[group]] = 1
    is_child = np.zeros(len(group), dtype=bool)
    if are_deaths and ages[0] < 5:
        has_level = ages[0] == 0 and exposure is not None and informs[0]
        level = closed[ages[:-1] < 5].sum() / offset[:5].sum() if has_level else _USUAL_CHILD_RATE
        offset *= _childhood_excess(ages[0] + np.arange(len(group)), level)
        informs[0] &= ages[1] > 1
        is_child = ((ages[:-1] < 5) & (ages[1:] <= _CHILDHOOD))[group]

    smooth = _smooth_rates(members[informs] * offset, closed[informs])
    shape = offset * np.where(is_child, 1, smooth)
    shares = shape / (members @ shape)[group]
    return np.append(shares * closed[group], totals[-1])


def _childhood_excess(ages: Rows, under_five_rate: float) -> Floats:
    """Death rates relative to that at age 10, in a fall too steep for any smooth curve to show.

    Where many children die, the fall from age 1 is steeper and infants stand out less. The
    constants follow Portugal, Bulgaria and Denmark by single ages, and the UN's 2024 tables.
    """
    steepness = 0.65 + 0.8 * min(under_five_rate / 0.03, 1)
    toddlers = np.mean((10 / np.arange(1, 5)) ** steepness)
    infants = toddlers * (4.5 + 15.5 * np.exp(-under_five_rate / 0.026))
    return np.where(ages == 0, infants, (10 / np.clip(ages, 1, 10)) ** steepness)


def _smooth_rates(composition: Floats, totals: Floats) -> Floats:
    """The smooth positive curve whose weighted sums best explain the totals as Poisson counts."""
    size = composition.shape[1]
    if (totals > 0).sum() < 2:
        return np.ones(size)
    differences = second_differences(np.arange(size, dtype=np.float64))
    roughness = _PENALTY * differences.T @ differences
    # A long run of empty groups would pull the curve down without end.
    totals = totals + 1e-6 * min(totals.mean(), 1e4)

    def objective(log_rates: Floats) -> float:
        ratios = np.log(composition @ np.exp(log_rates) / totals)
        return float(2 * totals @ (np.expm1(ratios) - ratios) + log_rates @ roughness @ log_rates)

    crude = np.log(totals / composition.sum(axis=1))
    current = np.interp(np.arange(size), (composition > 0).argmax(axis=1), crude)
    height = objective(current)
    for _ in range(_MOST_STEPS):
        slopes = composition * np.exp(current)
        expected = slopes.sum(axis=1)
        gradient = (totals / expected - 1) @ slopes - roughness @ current
        step = np.linalg.solve((slopes.T / expected) @ slopes + roughness, gradient)
        if step @ gradient < 1e-8 * (1 + height):
            break
        step /= max(1, np.abs(step).max() / 2)
        for _halving in range(30):
            if (lowered := objective(current + step)) < height:
                break
            step /= 2
        else:
            break
        current, height = current + step, lowered
    return np.asarray(np.exp(current))
