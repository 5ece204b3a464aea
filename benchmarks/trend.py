"""Lee-Carter through SQL against a plain loop: python -m benchmarks.trend"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import pydemo
from benchmarks.measure import limited, peak_megabytes, seconds, verdict
from pydemo.solvers.graduation.likelihood import Floats

_PLACES, _YEARS, _AGES = 200, 40, 100
_PEOPLE = 50_000.0
_FITS = """SELECT estimate FROM range(?) AS places(number),
    lee_carter_parameters(number::VARCHAR, 'male', 1980, 2019)
WHERE parameter = 'k' ORDER BY number, year"""


def _deaths() -> Floats:
    rng, ages = np.random.default_rng(0), np.arange(_AGES)
    a = np.log(0.005 * np.exp(-2.0 * ages) + 0.0003 + 0.00003 * np.exp(0.095 * ages))
    k = np.cumsum(rng.normal(-1.5, 2, (_PLACES, _YEARS)), axis=1) + 30
    return rng.poisson(_PEOPLE * np.exp(a + k[..., None] * np.linspace(0.017, 0.003, _AGES))) + 0.0


def _plain_fit(deaths: Floats) -> Floats:
    logs = np.log(np.maximum(deaths, 0.5) / _PEOPLE)
    a = logs.mean(axis=0)
    u, s, v = np.linalg.svd(logs - a, full_matrices=False)
    b, k = v[0] / v[0].sum(), s[0] * u[:, 0] * v[0].sum()
    for _ in range(1000):
        before = a + np.outer(k, b)
        a = a + np.log(deaths.sum(axis=0) / (_PEOPLE * np.exp(before)).sum(axis=0))
        fitted = _PEOPLE * np.exp(a + np.outer(k, b))
        k = k + (deaths - fitted) @ b / (fitted @ b**2)
        fitted = _PEOPLE * np.exp(a + np.outer(k, b))
        b = b + k @ (deaths - fitted) / (k**2 @ fitted)
        a, k, b = a + b * k.mean(), (k - k.mean()) * b.sum(), b / b.sum()
        if np.abs(a + np.outer(k, b) - before).max() < 1e-11:
            break
    return np.asarray(k)


def main() -> None:
    deaths = _deaths()
    with (
        tempfile.TemporaryDirectory() as folder,
        limited(Path(folder) / "b.duckdb", "800MB") as con,
    ):
        for first in range(0, _PLACES, 20):  # in parts, so that the peak is that of the fits
            keys = [range(first, first + 20), range(1980, 1980 + _YEARS), range(_AGES)]
            rows = pd.MultiIndex.from_product(keys, names=["area", "year", "age"]).to_frame()
            own = deaths[first : first + 20].ravel()
            pydemo.load(
                con, rows.assign(sex="male", deaths=own, exposure=_PEOPLE).reset_index(drop=True)
            )
        ours = con.execute(_FITS, [_PLACES]).df().estimate.to_numpy()
        plain = np.concatenate([_plain_fit(own) for own in deaths])
        verdict("largest difference in k, millionths", 1e6 * np.abs(ours - plain).max(), at_most=1)
        loop = seconds(lambda: [_plain_fit(own) for own in deaths])
        through_sql = seconds(lambda: con.execute(_FITS, [_PLACES]).fetchall())
    verdict("200 Poisson fits of 100 ages by 40 years in a NumPy loop, s", loop)
    verdict("the same through SQL / that", through_sql / loop, at_most=2)
    verdict("peak memory, MB", peak_megabytes(), at_most=1000)


if __name__ == "__main__":
    main()
