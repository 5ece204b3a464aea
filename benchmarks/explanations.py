"""Intervals, contour, groups and years of life lost: python -m benchmarks.explanations"""

import tempfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

import pydemo
from benchmarks.measure import limited, seconds, verdict

_AGES = np.arange(101)
_SIZES = (3, 30, 300)


def _counts(area: str, **fields: list[str]) -> pd.DataFrame:
    keys = {"year": [2000, 2010], "sex": ["male", "female"], **fields, "age": _AGES}
    rows = pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)
    rates = 0.005 * np.exp(-2.0 * rows.age) + 0.0003 + 0.00003 * np.exp(0.095 * rows.age)
    rates *= np.random.default_rng(0).lognormal(0, 0.1, len(rows)) / len(fields.get("cause", [""]))
    return rows.assign(area=area, deaths=50_000 * rates, exposure=50_000.0)


def _calls(size: int, causes: bool) -> dict[str, tuple[str, list[object]]]:
    four = [f"C{size}/{year}/{sex}" for year in (2000, 2010) for sex in ("male", "female")]
    base, other = ([f"G{size}/{n}/{year}/male" for n in range(size)] for year in (2000, 2010))
    return {
        "contribution_interval": ("?, ?, causes := ?", [*four[:2], causes]),
        "contour": ("?, ?, ?, ?, causes := ?", [*four, causes]),
        "years_of_life_lost": ("?, causes := ?", [four[0], causes]),
        "by_subgroup": ("?, ?", [base, other]),
        "inequality_index": ("?", [base]),
    }


def _time(con: duckdb.DuckDBPyConnection, macro: str, slots: str, values: list[object]) -> float:
    return seconds(lambda: con.execute(f"FROM {macro}({slots})", values).to_arrow_table(), 5)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, limited(Path(folder) / "b.duckdb") as con:
        for size in _SIZES:
            names = [str(number) for number in range(size)]
            by_cause = _counts(f"C{size}", cause=[f"cause {name}" for name in names])
            pydemo.load(con, [by_cause, _counts(f"G{size}", subgroup=names).query("sex == 'male'")])
        arriaga = _time(con, "arriaga", "?, ?", ["C3/2000/male", "C3/2000/female"])
        verdict("arriaga, one pair of 101 ages, ms", 1000 * arriaga)
        for macro, call in _calls(_SIZES[0], causes=False).items():
            verdict(f"{macro} / arriaga", _time(con, macro, *call) / arriaga, at_most=5)
        for macro in _calls(1, causes=True):
            few, some, many = (_time(con, macro, *_calls(size, True)[macro]) for size in _SIZES)
            verdict(f"{macro}, 3 causes or groups / arriaga", few / arriaga, at_most=5)
            verdict(f"{macro}, 30 / arriaga", some / arriaga)
            verdict(f"{macro}, 300 / 30", many / some, at_most=10)


if __name__ == "__main__":
    main()
