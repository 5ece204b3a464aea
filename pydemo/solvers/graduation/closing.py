"""A law fitted to old ages and to their open group, and carried on to the highest ages."""

from dataclasses import dataclass, replace

import numpy as np

from pydemo.solvers.graduation.fitting import Fit, fit_schedules
from pydemo.solvers.graduation.laws import LAWS, Law
from pydemo.solvers.graduation.likelihood import Floats, Observed

_OLDEST = 130
_STEP = 0.25
_YEARS_AHEAD = np.arange(_STEP / 2, 80, _STEP)
_GROWTH_RATES = np.linspace(0.08, -0.03, 45)
_MOST_ROUNDS = 60
_SETTLED = 1e-4  # years
_FLAT_FROM = 110  # the Human Mortality Database gives 110+ the curve's rate at 110.5


@dataclass(frozen=True)
class Closure:
    """`rates` are for single ages from 0, and `open_rate` for the last age and over."""

    converged: bool
    note: str | None
    rates: Floats | None = None
    open_rate: float = np.nan


def close_schedules(law: str, data: Observed, bounds: Floats, last_ages: Floats) -> list[Closure]:
    """`bounds` start the groups of `data`, whose last is open and has no weight if it is unused.

    The open group counts as one more group, at the age where the curve has the rate that it gives
    that group as a whole. That age follows the fit, and the fit follows it, until both stand still.
    """
    data = replace(data, midpoints=data.midpoints.copy())
    fits: dict[int, Fit] = {}
    moving = np.arange(len(bounds))
    for _ in range(_MOST_ROUNDS):
        found = fit_schedules(law, data.take(moving), np.full(len(moving), np.nan))
        fits.update(zip(moving.tolist(), found, strict=True))
        before = data.midpoints[:, -1].copy()
        for row in moving.tolist():
            if fits[row].converged and data.used[row, -1]:
                data.midpoints[row, -1] = _open_age(
                    LAWS[law], fits[row], data.take(row), bounds[row]
                )
        moving = np.flatnonzero(np.abs(data.midpoints[:, -1] - before) > _SETTLED)
        if not len(moving):
            break
    return [
        Closure(False, "The fit did not converge: it does not settle on the open group.")
        if row in moving
        else _carried_on(LAWS[law], fits[row], last_age)
        for row, last_age in enumerate(last_ages)
    ]


def _curve(law: Law, fit: Fit, ages: Floats) -> Floats:
    estimates = zip(law.parameters, fit.parameters, strict=True)
    return law.curve(ages, *(own.searched(value) for own, (_, value, _) in estimates))[0]


def _survivors(rates: Floats) -> Floats:
    return np.asarray(np.exp(-_STEP * (np.cumsum(rates) - rates / 2)))


def _open_age(law: Law, fit: Fit, data: Observed, bounds: Floats) -> float:
    ages = bounds[-1] + _YEARS_AHEAD
    rates = _curve(law, fit, ages)
    people = _survivors(rates)
    if data.counted and data.used[-2]:
        people = people * np.exp(-_growth(people, data, bounds) * _YEARS_AHEAD)
    return float(np.interp(people @ rates / people.sum(), rates, ages))


def _growth(survivors: Floats, data: Observed, bounds: Floats) -> float:
    """The yearly growth of the cohorts that leaves the open group as large as it is.

    Where older cohorts were smaller, the open group is young and its death rate low.
    """
    width = bounds[-1] - bounds[-2]
    decline = width * (data.deaths[-2] / data.exposure[-2] + _GROWTH_RATES)
    entering = data.exposure[-2] / width * np.exp(-decline / 2) / np.sqrt(1 + decline**2 / 12)
    sizes = entering * (np.exp(-np.outer(_GROWTH_RATES, _YEARS_AHEAD)) @ survivors) * _STEP
    return float(np.interp(data.exposure[-1], sizes, _GROWTH_RATES))


def _carried_on(law: Law, fit: Fit, last_age: float) -> Closure:
    if not fit.converged:
        return Closure(False, fit.note)
    rates = _curve(law, fit, np.arange(0.5, _OLDEST + 1, dtype=np.float64))
    if rates[-1] <= rates[-2] and rates[-1] < 0.99:
        return Closure(False, "The fitted rates do not rise with age.")
    if last_age >= _FLAT_FROM:
        return Closure(True, fit.note, rates, rates[int(last_age)])
    ahead = _curve(law, fit, last_age + _YEARS_AHEAD)
    people = _survivors(ahead)
    return Closure(True, fit.note, rates, people @ ahead / people.sum())
