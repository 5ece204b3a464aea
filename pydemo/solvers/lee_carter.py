"""The model ln m = a + b k of Lee and Carter (1992), and its Poisson form.

Matrices have a row for each year and a column for each age group.
"""

from dataclasses import dataclass

import numpy as np

from pydemo.solvers.graduation.likelihood import Floats

_MOST_ROUNDS = 3000
_TOLERANCE = 1e-11  # on the logarithm of a fitted rate
_TRIALS = 201
_WIDER = "Choose fit_groups of five or ten years or a higher from_age, or pool areas."


class NoFitError(Exception):
    """The data have no such model; the message says why."""


@dataclass
class Model:
    """For the fit e0, `k` is still to be matched: `trial_rates` has the rates at each `trial_k`,
    and then those of each year."""

    converged: bool
    note: str | None = None
    a: Floats | None = None
    b: Floats | None = None
    k: Floats | None = None
    explained: float | None = None
    trial_k: Floats | None = None
    trial_rates: list[Floats] | None = None


def fit(variant: str, ages: Floats, first_year: int, deaths: Floats, exposure: Floats) -> Model:
    try:
        with np.errstate(all="ignore"):
            return _fit(variant, ages, first_year, deaths, exposure)
    except NoFitError as why:
        return Model(converged=False, note=str(why))


def _fit(variant: str, ages: Floats, first_year: int, deaths: Floats, exposure: Floats) -> Model:
    if len(deathless := ages[~deaths.any(axis=0)]):
        raise NoFitError(f"Nobody died at age {deathless[0]:g} in any of the years. {_WIDER}")
    if len(years := np.flatnonzero(~deaths.any(axis=1))):
        raise NoFitError(f"Nobody died in {first_year + years[0]}. Pool areas, or add ages.")
    rates = _without_zeros(deaths / exposure)
    a, b, k, explained = _singular_fit(np.log(rates))
    if k.any() and variant == "poisson":
        a, b, k = _poisson_fit(deaths, exposure, a, b, k)
    b, k = _with_unit_sum(b, k)
    model = Model(True, None, a, b, k, explained)
    if variant != "poisson" and (zeros := np.count_nonzero(deaths == 0)):
        model.note = (
            f"{zeros:,} of {deaths.size:,} rates are 0, and were filled in from the nearest years. "
            "The fit poisson needs no such repair."
        )
    if variant == "dt":
        model.k = _matching_deaths((rates * exposure).sum(axis=1), exposure, a, b, k, first_year)
    elif variant == "e0":
        reach = np.ptp(k) / 2 + 1 / np.abs(b).max()
        model.trial_k = np.linspace(k.min() - reach, k.max() + reach, _TRIALS)
        model.trial_rates = [*np.exp(a + np.outer(model.trial_k, b)), *rates]
    return model


def _without_zeros(rates: Floats) -> Floats:
    """Each takes the mean of the nearest rates above 0 before and after it, at its age."""
    known = rates > 0
    if known.all():
        return rates
    years = np.arange(len(rates))[:, None]
    before = np.maximum.accumulate(np.where(known, years, -1), axis=0)
    after = np.minimum.accumulate(np.where(known, years, len(rates))[::-1], axis=0)[::-1]
    before, after = (
        np.where(before < 0, after, before),
        np.where(after == len(rates), before, after),
    )
    filled: Floats = (
        np.take_along_axis(rates, before, 0) + np.take_along_axis(rates, after, 0)
    ) / 2
    return filled


def _singular_fit(logs: Floats) -> tuple[Floats, Floats, Floats, float | None]:
    """b has a length of 1. Mortality that never changes has k = 0."""
    a = logs.mean(axis=0)
    centred = logs - a
    if np.abs(centred).max() < _TOLERANCE:
        return a, np.full(len(a), len(a) ** -0.5), np.zeros(len(logs)), None
    squares, vectors = np.linalg.eigh(centred @ centred.T)
    b = vectors[:, -1] @ centred
    b /= np.linalg.norm(b)
    return a, b, centred @ b, float(squares[-1] / squares.sum())


def _poisson_fit(
    deaths: Floats, exposure: Floats, a: Floats, b: Floats, k: Floats
) -> tuple[Floats, Floats, Floats]:
    """Newton's step for a, k and b in turn. None may move a rate by more than a factor of e."""
    by_age = deaths.sum(axis=0)
    fitted = np.empty_like(deaths)
    of_years, of_ages = np.ones((len(k), 2)), np.empty((2, len(a)))

    def refit() -> None:
        of_years[:, 1], of_ages[0], of_ages[1] = k, a, b
        np.dot(of_years, of_ages, out=fitted)
        np.multiply(np.exp(fitted, out=fitted), exposure, out=fitted)

    for _ in range(_MOST_ROUNDS):
        refit()
        level = by_age / fitted.sum(axis=0)
        a = a + np.log(level)
        step = (deaths @ b - fitted @ (level * b)) / (fitted @ (level * b * b))
        moved = np.abs(step).max() * np.abs(b).max()
        k = k + step / max(moved, 1)
        refit()
        step = (k @ deaths - k @ fitted) / (k * k @ fitted)
        tilted = np.abs(step).max() * np.abs(k).max()
        b = b + step / max(tilted, 1)
        centre = k.sum() / len(k)
        a, k = a + b * centre, k - centre
        if not moved + tilted > _TOLERANCE:
            break
    # Where the likelihood has no maximum, some rates sink towards 0 without end.
    if not moved + tilted <= _TOLERANCE or np.ptp(k) * np.abs(b).max() > 25:
        raise NoFitError(f"The fit did not converge, as some ages have too few deaths. {_WIDER}")
    return a, b, k


def _with_unit_sum(b: Floats, k: Floats) -> tuple[Floats, Floats]:
    if abs(total := b.sum()) < 1e-6 * np.abs(b).sum():
        raise NoFitError("Rises and falls cancel over the ages, so b cannot add up to 1. " + _WIDER)
    return b / total, k * total


def _matching_deaths(
    wanted: Floats, exposure: Floats, a: Floats, b: Floats, k: Floats, first_year: int
) -> Floats:
    """Newton's method from the old k, on the logarithm of each year's deaths."""
    longest = 1 / np.abs(b).max()
    for _ in range(100):
        fitted = exposure * np.exp(a + np.outer(k, b))
        totals = fitted.sum(axis=1)
        miss = np.log(wanted / totals)
        if (np.abs(miss) < 1e-13).all():
            return k
        k = k + np.clip(miss * totals / (fitted @ b), -longest, longest)
    year = first_year + np.flatnonzero(~(np.abs(miss) < 1e-13))[0]
    raise NoFitError(f"No k gives the deaths of {year}. Choose another fit, or wider fit_groups.")


def matching_ex(k: Floats, trial_k: Floats, expectancies: Floats) -> Floats:
    """For each year, the k nearest to its old one that gives its life expectancy, or nan."""
    from scipy.interpolate import CubicSpline

    on_trial, wanted = np.split(expectancies, [len(trial_k)])
    usable = np.isfinite(on_trial)
    if usable.sum() < len(trial_k) // 4:
        return np.full(len(k), np.nan)
    curve = CubicSpline(trial_k[usable], on_trial[usable], extrapolate=False)
    roots = [curve.solve(ex) if np.isfinite(ex) else np.empty(0) for ex in wanted]
    return np.array(
        [
            min(own, key=lambda root: abs(root - old), default=np.nan)
            for own, old in zip(roots, k, strict=True)
        ]
    )
