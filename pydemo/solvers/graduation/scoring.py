"""Maximum likelihood for a law, on all schedules at once: Fisher scoring with Marquardt's damping.

A general optimiser spends its time on calls from Python, one schedule after another. Here each
step is a few array operations over all the schedules that are still moving.
"""

import numpy as np

from pydemo.solvers.graduation.curves import Curves
from pydemo.solvers.graduation.laws import Law
from pydemo.solvers.graduation.likelihood import Flags, Floats, Observed

_MOST_STEPS = 400
# The deviance that a full step still promises, per unit of dispersion. The search aims for the
# first; within the second, the estimates are a few hundredths of a standard error from the peak.
_AIM, _ACCEPTED = 1e-10, 1e-3
_LEAST_DAMPING, _MOST_DAMPING = 1e-9, 1e9


def fit_law(law: Law, data: Observed) -> Curves:
    """Climb from each of the law's starts, and keep each schedule's highest peak."""
    count = len(data.deaths)
    starts = [
        np.column_stack(
            [
                np.broadcast_to(parameter.searched(value), count)
                for parameter, value in zip(law.parameters, start, strict=True)
            ]
        )
        for start in law.starts(data)
    ]
    repeated = data.take(np.tile(np.arange(count), len(starts)))
    ends = _Point(law, repeated, _climb(law, repeated, np.concatenate(starts)))
    # A start that has arrived beats one that is still creeping towards the same height.
    ranks = np.nan_to_num(ends.deviance, nan=np.inf) + 0.1 * ends.dispersion * ~ends.is_peak()
    best = ranks.reshape(-1, count).argmin(axis=0) * count + np.arange(count)
    return _describe(law, data, _Point(law, data, ends.position[best]))


class _Point:
    """The likelihood's height, slope and curvature at one position for each schedule.

    Each parameter is scaled to unit information. One that is pressed against a limit, or has no
    bearing on the curve, is not `free` and stays where it is.
    """

    def __init__(self, law: Law, data: Observed, position: Floats) -> None:
        self.position = position
        self.rates, slopes = law.curve(data.midpoints, *position.T[:, :, None])
        self.deviance = data.deviances(self.rates).sum(axis=1)
        self.dispersion = self.deviance / data.used.sum(axis=1) + (1 if data.counted else 1e-6)
        weights, scores = data.weights_and_scores(self.rates)
        log_slopes = np.stack(slopes, axis=1) / self.rates[:, None]
        gradient = (log_slopes @ scores[:, :, None])[:, :, 0]
        information = (log_slopes * weights[:, None]) @ log_slopes.transpose(0, 2, 1)
        self.finite = np.isfinite(information).all(axis=(1, 2)) & np.isfinite(self.deviance)

        lower, upper = _limits(law)
        self.on_limit = (position <= lower) | (position >= upper)
        pressed = ((position <= lower) & (gradient <= 0)) | ((position >= upper) & (gradient >= 0))
        sizes = np.sqrt(np.diagonal(information, axis1=1, axis2=2))
        self.free = ~pressed & (sizes > 1e-7) & self.finite[:, None]
        self.scale = np.divide(1, sizes, out=np.zeros_like(sizes), where=self.free)
        self.gradient = np.nan_to_num(gradient * self.scale)
        self.information = np.nan_to_num(information * self.scale[:, None] * self.scale[:, :, None])

    def damped(self, damping: Floats | float) -> Floats:
        diagonal = np.where(self.free, np.reshape(damping, (-1, 1)), 1)
        return self.information + diagonal[:, None] * np.eye(diagonal.shape[1])

    def scaled_step(self, damping: Floats | float) -> Floats:
        step = np.linalg.solve(self.damped(damping), self.gradient[:, :, None])[:, :, 0]
        return step.astype(np.float64, copy=False)

    def is_peak(self, tolerance: float = _ACCEPTED) -> Flags:
        promised = (self.scaled_step(_LEAST_DAMPING) * self.gradient).sum(axis=1)
        return np.asarray(self.finite & (promised < tolerance * self.dispersion))


def _limits(law: Law) -> tuple[Floats, Floats]:
    lower = np.array([parameter.searched(parameter.lower) for parameter in law.parameters])
    upper = np.array([parameter.searched(parameter.upper) for parameter in law.parameters])
    return lower, upper


def _climb(law: Law, data: Observed, start: Floats) -> Floats:
    position = start.copy()
    damping = np.full(len(start), 1e-2)
    moving = np.arange(len(start))
    for _ in range(_MOST_STEPS):
        part = data.take(moving)
        here = _Point(law, part, position[moving])
        step = here.scaled_step(damping[moving])
        trial = np.clip(here.position + step * here.scale, *_limits(law))
        rates, _slopes = law.curve(part.midpoints, *trial.T[:, :, None])
        gain = here.deviance - part.deviances(rates).sum(axis=1)
        position[moving[gain > 0]] = trial[gain > 0]
        # A step that gains far less than it promised has overshot, even if it is taken.
        trusted = gain > 0.5 * (step * here.gradient).sum(axis=1)
        factor = np.where(trusted, 0.25, np.where(gain > 0, 1.5, 5))
        damping[moving] = np.maximum(damping[moving] * factor, _LEAST_DAMPING)
        moving = moving[~here.is_peak(_AIM) & (damping[moving] < _MOST_DAMPING)]
        if not len(moving):
            break
    return position


def _describe(law: Law, data: Observed, end: _Point) -> Curves:
    names = np.array([parameter.name for parameter in law.parameters])
    logged = np.array([parameter.logged for parameter in law.parameters])
    essential = np.array([parameter.essential for parameter in law.parameters])
    estimates = np.where(logged, np.exp(end.position), end.position)

    inflation = np.diagonal(np.linalg.inv(end.damped(_LEAST_DAMPING)), axis1=1, axis2=2)
    errors = np.sqrt(inflation) * end.scale * np.where(logged, estimates, 1)
    if not data.counted:
        errors *= np.sqrt(end.deviance / (data.used.sum(axis=1) - len(names)))[:, None]
    # Where only the damping keeps a variance finite, the data do not determine the parameter.
    determined = end.free & ~end.on_limit & (inflation < 0.01 / _LEAST_DAMPING)

    failures, notes = [], []
    for is_peak, on_limit in zip(end.is_peak(), end.on_limit, strict=True):
        if (on_limit & essential).any():
            failures.append(f"{', '.join(names[on_limit & essential])} ran to a limit")
        else:
            failures.append("" if is_peak else "the search found no peak of the likelihood")
        notes.append(f"On a limit: {', '.join(names[on_limit])}." if on_limit.any() else "")
    return Curves(
        rates=end.rates,
        names=names.tolist(),
        estimates=estimates,
        errors=np.where(determined, errors, np.nan),
        degrees=np.full(len(estimates), float(len(names))),
        failures=failures,
        notes=notes,
    )
