"""Graduating many schedules by one method, with the statistics of each fit."""

from dataclasses import dataclass, field

import numpy as np

from pydemo.solvers.graduation.laws import LAWS
from pydemo.solvers.graduation.likelihood import Floats, Observed
from pydemo.solvers.graduation.scoring import fit_law
from pydemo.solvers.graduation.whittaker import fit_whittaker

# Enough to spread Python's overhead, and few enough to bound the memory that derivatives take.
_SCHEDULES_AT_ONCE = 256


@dataclass(frozen=True)
class Fit:
    """One schedule's result. A fit that did not converge has no figures, only a `note`."""

    groups: int
    note: str | None
    converged: bool = False
    fitted: Floats | None = None
    residuals: Floats | None = None
    parameters: list[tuple[str, float, float]] = field(default_factory=list)
    degrees: float = np.nan
    deviance: float = np.nan
    aic: float = np.nan


def fit_schedules(law: str, data: Observed, penalties: Floats) -> list[Fit]:
    """`law` is one of LAWS, or whittaker, which alone reads `penalties`."""
    needed = len(LAWS[law].parameters) + 1 if law in LAWS else 3
    groups = data.used.sum(axis=1)
    fits = [
        _failed(count, f"it needs {needed} age groups with data, and has {count}")
        if count < needed
        else _failed(count, "fewer than two age groups have deaths")
        for count in groups.tolist()
    ]
    fittable = np.flatnonzero((groups >= needed) & ((data.deaths > 0).sum(axis=1) >= 2))
    for start in range(0, len(fittable), _SCHEDULES_AT_ONCE):
        rows = fittable[start : start + _SCHEDULES_AT_ONCE]
        # A trial step may overflow; its deviance is then no gain, and the step is not taken.
        with np.errstate(all="ignore"):
            for row, fit in zip(rows, _fit(law, data.take(rows), penalties[rows]), strict=True):
                fits[row] = fit
    return fits


def _fit(law: str, data: Observed, penalties: Floats) -> list[Fit]:
    curves = fit_law(LAWS[law], data) if law in LAWS else fit_whittaker(data, penalties)
    residuals = data.residuals(curves.rates)
    deviances = data.deviances(curves.rates).sum(axis=1)
    # For bare rates the variance is one more parameter.
    aics = 2 * (curves.degrees + (not data.counted) - data.log_likelihood(deviances))
    lacking = "exposure" if data.counted else "a rate above 0"
    fits = []
    for row, groups in enumerate(data.used.sum(axis=1).tolist()):
        if curves.failures[row]:
            fits.append(_failed(groups, curves.failures[row]))
            continue
        unused = data.deaths.shape[1] - groups
        left_out = f"Age groups left out for want of {lacking}: {unused}." if unused else ""
        estimates, errors = curves.estimates[row].tolist(), curves.errors[row].tolist()
        fits.append(
            Fit(
                groups,
                f"{curves.notes[row]} {left_out}".strip() or None,
                converged=True,
                fitted=curves.rates[row],
                residuals=residuals[row],
                parameters=list(zip(curves.names, estimates, errors, strict=True)),
                degrees=curves.degrees[row],
                deviance=deviances[row],
                aic=aics[row] if np.isfinite(aics[row]) else np.nan,
            )
        )
    return fits


def _failed(groups: int, reason: str) -> Fit:
    remedy = "Fit more ages, pool years or areas, or choose another law."
    return Fit(groups, f"The fit did not converge: {reason}. {remedy}")
