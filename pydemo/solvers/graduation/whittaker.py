"""Whittaker's graduation: log rates that minimise deviance + penalty x roughness."""

import numpy as np

from pydemo.solvers.graduation.curves import Curves
from pydemo.solvers.graduation.likelihood import Floats, Observed

_MOST_STEPS = 100
# Powers of ten around the mean weight: from a straight line down to nearly the data themselves.
_POWERS = np.arange(8.0, -4.5, -1)
# Beyond this multiple of the mean weight, rounding drowns the data.
_STIFFEST = 1e11


def second_differences(points: Floats) -> Floats:
    """The matrix D for which |Df|² is the integral of f''², on an uneven grid too."""
    slopes = np.diff(np.eye(len(points)), axis=0) / np.diff(points)[:, None]
    return np.asarray(np.diff(slopes, axis=0) / np.sqrt((points[2:] - points[:-2]) / 2)[:, None])


def fit_whittaker(data: Observed, penalties: Floats) -> Curves:
    """A penalty that is nan is chosen from the data."""
    rates, chosen, degrees, failures = [], [], [], []
    for row, given in enumerate(penalties):
        smoother = _Smoother(data.take(row))
        penalty = smoother.best_penalty() if np.isnan(given) else given
        converged = penalty <= _STIFFEST * smoother.unit and np.isfinite(smoother.smooth(penalty))
        rates.append(np.exp(smoother.log_rates))
        chosen.append([penalty])
        degrees.append(smoother.degrees(penalty) if converged else np.nan)
        failures.append("" if converged else "the smoothed rates did not settle at this penalty")
    return Curves(
        rates=np.array(rates),
        names=["penalty"],
        estimates=np.array(chosen),
        errors=np.full((len(chosen), 1), np.nan),
        degrees=np.array(degrees),
        failures=failures,
        notes=[""] * len(chosen),
    )


class _Smoother:
    """One schedule. Each fit starts from the one before."""

    def __init__(self, data: Observed) -> None:
        self.data = data
        self.unit = float(data.deaths.mean()) if data.counted else 1.0
        self.differences = second_differences(data.midpoints)
        roughness = self.differences.T @ self.differences
        self.bands = np.array([np.pad(np.diagonal(roughness, -k), (0, k)) for k in range(3)])
        self.log_rates = np.full(len(roughness), np.log(data.deaths.sum() / data.exposure.sum()))

    def best_penalty(self) -> float:
        from scipy.optimize import minimize_scalar

        def score(power: float) -> float:
            return self.smooth(self.unit * 10**power)

        scores, fits = [], []
        for power in _POWERS:
            scores.append(score(power))
            fits.append(self.log_rates)
        best = int(np.argmin(scores))
        self.log_rates = fits[best]
        around = _POWERS[min(best + 1, len(_POWERS) - 1)], _POWERS[max(best - 1, 0)]
        found = minimize_scalar(score, bounds=around, method="bounded", options={"xatol": 0.01})
        return float(self.unit * 10**found.x)

    def smooth(self, penalty: float) -> float:
        """Fit by Newton's method. Returns the penalty's score, or inf if the fit fails."""
        from scipy.linalg.lapack import dpbtrs

        current = self.log_rates
        height = self._objective(current, penalty)
        for _ in range(_MOST_STEPS):
            weights, scores = self.data.weights_and_scores(np.exp(current))
            factor = self._cholesky(weights, penalty)
            if factor is None:
                break
            gradient = scores - penalty * (self.differences @ current) @ self.differences
            step = dpbtrs(factor, gradient, lower=1)[0]
            if step @ gradient < 1e-9 * (height + (1 if self.data.counted else 1e-3)):
                self.log_rates = current + step
                return self._score(height, factor, penalty)
            for _halving in range(40):
                if (lowered := self._objective(current + step, penalty)) < height:
                    break
                step /= 2
            else:
                break
            current, height = current + step, lowered
        return np.inf

    def degrees(self, penalty: float) -> float:
        """The effective number of parameters: the trace of the smoothing matrix."""
        weights, _ = self.data.weights_and_scores(np.exp(self.log_rates))
        information = np.diag(weights)
        roughness = penalty * self.differences.T @ self.differences
        return float(np.trace(np.linalg.solve(information + roughness, information)))

    def _objective(self, log_rates: Floats, penalty: float) -> float:
        bends = self.differences @ log_rates
        return float(self.data.deviances(np.exp(log_rates)).sum() + penalty * bends @ bends)

    def _cholesky(self, weights: Floats, penalty: float) -> Floats | None:
        from scipy.linalg.lapack import dpbtrf

        bands = penalty * self.bands
        bands[0] += weights
        factor, failed = dpbtrf(bands, lower=1)
        return None if failed else np.asarray(factor)

    def _score(self, height: float, factor: Floats, penalty: float) -> float:
        """Minus twice the restricted likelihood (REML), with the dispersion estimated.

        Heaping scatters counts far more than chance does. A rule that trusted the Poisson
        variance would follow every heap of a large population.
        """
        free = self.data.used.sum() - 2
        dispersion = max(height / free, 1 if self.data.counted else 1e-12)
        log_determinant = 2 * np.log(factor[0]).sum() - len(self.differences) * np.log(penalty)
        return float(height / dispersion + free * np.log(dispersion) + log_determinant)
