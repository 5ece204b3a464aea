"""What a curve is fitted to, and how far from it a curve lies."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Observed:
    """Schedules of one length: a row for each, and a column for each age group.

    Counts are Poisson. Bare rates stand in `deaths`, over an exposure of 1, and their logarithms
    count as normal. A group without exposure has no deaths here, and no weight.
    """

    midpoints: Floats
    deaths: Floats
    exposure: Floats
    counted: bool

    def take(self, rows: Rows | int) -> Self:
        parts = (self.midpoints[rows], self.deaths[rows], self.exposure[rows])
        return type(self)(*parts, self.counted)

    @property
    def used(self) -> Flags:
        return self.exposure > 0

    def weights_and_scores(self, rates: Floats) -> tuple[Floats, Floats]:
        """Each group's information on its log rate, and the log-likelihood's slope in it."""
        if self.counted:
            expected = self.exposure * rates
            return expected, self.deaths - expected
        return self.exposure, -self._log_ratios(rates)

    def deviances(self, rates: Floats) -> Floats:
        ratios = self._log_ratios(rates)
        if not self.counted:
            return ratios**2
        # This form keeps its digits when counts are large and the fit is close.
        with_deaths = self.deaths * (np.expm1(ratios) - ratios)
        return 2 * np.where(self.deaths > 0, with_deaths, self.exposure * rates)

    def residuals(self, rates: Floats) -> Floats:
        sizes = np.sqrt(np.maximum(self.deviances(rates), 0))
        signed = np.sign(self.deaths - self.exposure * rates) * sizes
        return np.where(self.used, signed, np.nan)

    def log_likelihood(self, deviance: Floats) -> Floats:
        from scipy.special import gammaln, xlogy

        if self.counted:
            saturated = xlogy(self.deaths, self.deaths) - self.deaths - gammaln(self.deaths + 1)
            return np.asarray(saturated.sum(axis=-1) - deviance / 2)
        groups = self.used.sum(axis=-1)
        return np.asarray(-groups / 2 * (np.log(2 * np.pi * deviance / groups) + 1))

    def _log_ratios(self, rates: Floats) -> Floats:
        ratios = np.divide(
            self.exposure * rates, self.deaths, out=np.ones_like(rates), where=self.deaths > 0
        )
        return np.log(ratios)
