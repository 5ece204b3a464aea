"""A projected step of five years, spread over single years of age and time.

Each five-year cohort keeps its deaths and its size at the end exactly. Within it, deaths follow a
force of mortality that is drawn through the cohorts' own rates, and migrants come evenly in time.
"""

from dataclasses import dataclass

import numpy as np

from pydemo.solvers.graduation.likelihood import Floats, Rows

STEP = 5
_HALF_YEARS = np.arange(2 * STEP)
# Of the deaths in the first year of life, those before its first New Year's Day.
_NEWBORN_SHARE = 0.85
# Death rates at ages 1-4 against the infants'.
_TODDLERS = np.array([0.08, 0.05, 0.04, 0.03])
_HIGHEST_RATE = 0.8
_BISECTIONS = 45


@dataclass(frozen=True)
class Step:
    """By the five-year group that each cohort ends in. The last group is open."""

    ages: Rows
    deaths: Floats
    population: Floats
    births: float


@dataclass(frozen=True)
class Years:
    """A row for each year and a column for each age from 0. The last age is open."""

    population: Floats  # at the year's end
    lower_deaths: Floats  # after the birthday
    upper_deaths: Floats  # before it
    exposure: Floats


def spread(start: Floats, step: Step) -> Years:
    """`start` is the population by single ages from 0, up to at least the open group."""
    top, first_age = len(start) - 1, step.ages[0]
    # A cohort is known by its age at the start, below 0 for those born in the step.
    cohorts = np.arange(-STEP, top + 1)
    sizes = np.concatenate([np.full(STEP, step.births / STEP), start])
    ends_inside = cohorts + STEP >= first_age
    cohorts, sizes = cohorts[ends_inside], sizes[ends_inside]
    group = np.searchsorted(step.ages, cohorts + STEP, side="right") - 1

    def by_group(amounts: Floats) -> Floats:
        return np.asarray(np.bincount(group, amounts, len(step.ages)), dtype=float)

    def shared_out(totals: Floats, weights: Floats) -> Floats:
        weights = np.where(by_group(weights)[group] > 0, weights, 1)
        return np.asarray(totals[group] * weights / by_group(weights)[group])

    # Each year is two Lexis triangles: the upper one of an age, and the lower one of the next.
    ages = cohorts[:, None] + (_HALF_YEARS + 1) // 2
    present = ages >= first_age
    force = _force(step, by_group(sizes), top)[np.clip(ages, 0, top)] * present
    force *= np.where(ages == 0, np.where(_HALF_YEARS % 2, _NEWBORN_SHARE, 1 - _NEWBORN_SHARE), 0.5)
    arrived = np.cumsum(present, axis=1) / present.sum(axis=1, keepdims=True)

    def course(levels: Floats) -> tuple[Floats, Floats]:
        """Each cohort's size after each half-year, and its deaths in it."""
        risks = -np.expm1(-np.exp(levels)[group, None] * force)
        stayers = sizes[:, None] * np.cumprod(1 - risks, axis=1)
        gains = step.population - by_group(stayers[:, -1])
        evenly = (gains[group] > 0) & (cohorts + STEP < step.ages[-1])
        migrants = shared_out(gains, np.where(evenly, 1, stayers[:, -1]))
        after = np.maximum(stayers + arrived * migrants[:, None], 0)  # but for rounding
        return after, risks * np.column_stack([sizes, after[:, :-1]])

    low, high = np.full(len(step.ages), -12.0), np.full(len(step.ages), 4.0)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        too_few = by_group(course(middle)[1].sum(axis=1)) < step.deaths
        low, high = np.where(too_few, middle, low), np.where(too_few, high, middle)
    after, died = course(high)
    # A cohort that is empty at both ends can still have deaths, of migrants.
    died = np.where((by_group(died.sum(axis=1)) > 0)[group, None], died, force)
    died *= (step.deaths / by_group(died.sum(axis=1)))[group, None]

    def by_year_and_age(amounts: Floats, half: int) -> Floats:
        cells = np.zeros((STEP, top + 1))
        where = np.arange(STEP), np.clip(ages[:, half::2], 0, top)
        np.add.at(cells, where, (amounts * present)[:, half::2])
        return cells

    # Those who die have lived too, even in a cohort that nobody else is left of.
    lived = np.maximum((np.column_stack([sizes, after[:, :-1]]) + after) / 2, died) / 2
    return Years(
        population=by_year_and_age(after, 1),
        lower_deaths=by_year_and_age(died, 1),
        upper_deaths=by_year_and_age(died, 0),
        exposure=by_year_and_age(lived, 0) + by_year_and_age(lived, 1),
    )


def _force(step: Step, sizes: Floats, top: int) -> Floats:
    """Death rates by single age. Only their shape counts, as each cohort gets its own level."""
    ages = np.arange(top + 1)
    ended = np.maximum(step.population, 0.01 * sizes)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Person-years by the logarithmic mean, as the oldest cohorts shrink fast.
        mean = np.where(np.isclose(sizes, ended), ended, (sizes - ended) / np.log(sizes / ended))
        rates = step.deaths / (STEP * mean)
    known = np.isfinite(rates) & (rates > 0) & (step.ages >= 10)
    if known.sum() < 2:
        return np.ones(top + 1)
    # A cohort's mean age in the step is the lower bound of the group that it ends in.
    centres, logs = step.ages[known] + 0.0, np.log(rates[known])
    centres[step.ages[known] == step.ages[-1]] += 1.5
    beyond = 0.08 * np.maximum(ages + 0.5 - centres[-1], 0)
    force = np.minimum(np.exp(np.interp(ages + 0.5, centres, logs) + beyond), _HIGHEST_RATE)
    if step.births > 0 and step.deaths[0] > 0:
        infants = step.deaths[0] / step.births
        force[:STEP] = [infants, *np.maximum(infants * _TODDLERS, force[1:STEP])]
    return np.asarray(force)
