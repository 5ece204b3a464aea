"""DEA through SQL against the package dealib: python -m benchmarks.dea

dealib asks for NumPy 1 but runs on NumPy 2, so install it with `pip install --no-deps dealib`.
"""

import os
import subprocess
import sys

import numpy as np
import pandas as pd

from benchmarks.measure import limited, peak_megabytes, seconds, verdict


class Problem:
    """Invented units under a Cobb-Douglas frontier, with half-normal inefficiency."""

    def __init__(self, count: int, inputs: int, outputs: int) -> None:
        random = np.random.default_rng(count + inputs)
        self.x = random.uniform(10, 100, (count, inputs))
        size = self.x.prod(axis=1) ** (0.9 / inputs) * np.exp(-abs(random.normal(0, 0.3, count)))
        mix = abs(random.normal(size=(count, outputs)))
        self.y = size[:, None] * mix / np.linalg.norm(mix, axis=1, keepdims=True)

        self.names = [f"x{i}" for i in range(inputs)], [f"y{i}" for i in range(outputs)]
        units = pd.DataFrame(np.hstack([self.x, self.y]), columns=np.concatenate(self.names))
        self.con = limited(":memory:", memory="1GB")
        self.con.from_df(units.assign(id=range(count))).create("units")

    def ours(self, details: bool, rts: str = "crs") -> np.ndarray:
        query = "FROM dea('units', 'id', ?, ?, rts := ?, details := ?)"
        result = self.con.execute(query, [*self.names, rts, details]).to_arrow_table()
        return result["efficiency"].to_numpy()

    def time(self, details: bool, rts: str = "crs") -> float:
        repeats = 5 if len(self.x) < 5000 else 1 if details else 3
        return seconds(lambda: self.ours(details, rts), repeats)


def against_dealib(inputs: int, outputs: int, has_targets: bool) -> None:
    import dealib

    problem = Problem(1000, inputs, outputs)
    found = []
    peer = seconds(lambda: found.append(dealib.dea(problem.x, problem.y, rts="crs").eff), repeats=1)
    what = f"1,000 units, {inputs} + {outputs} variables"
    difference = abs(found[0] - problem.ours(details=False)).max()
    verdict(f"{what}: greatest difference from dealib, in millionths", difference * 1e6, at_most=1)
    verdict(f"{what}: dealib's scores, seconds", peer)
    for details, name, target in ((False, "scores", 50), (True, "details", 5)):
        ours = problem.time(details)
        verdict(f"{what}: our {name}, seconds", ours)
        verdict(
            f"{what}: dealib / our {name}", peer / ours, at_least=target if has_targets else None
        )


def growth(inputs: int, outputs: int, rts: str, has_targets: bool) -> None:
    small, large = (Problem(count, inputs, outputs) for count in (1000, 10_000))
    for details, name in ((False, "scores"), (True, "details")):
        verdict(
            f"10,000 / 1,000 units, {inputs} + {outputs} variables, {rts}: {name}",
            large.time(details, rts) / small.time(details, rts),
            at_most=20 if has_targets else None,
        )


def bootstrap() -> None:
    folder = os.environ.get("PYDEMO_REFERENCE_DATA")
    if not folder:
        print("No bootstrap of Charnes's schools. Set PYDEMO_REFERENCE_DATA.")
        return
    con = limited(":memory:", memory="1GB")
    con.execute("CREATE TABLE units AS FROM read_csv(?)", [f"{folder}/published/charnes1981.csv"])
    call = "('units', 'firm', ['x1', 'x2', 'x3', 'x4', 'x5'], ['y1', 'y2', 'y3'], rts := 'vrs'"
    once = seconds(lambda: con.execute(f"FROM dea{call}, details := false)").fetchall(), 9)
    drawn = seconds(lambda: con.execute(f"FROM dea_bootstrap{call}, draws := 2000)").fetchall(), 2)
    verdict("2,000 draws on 70 schools, seconds", drawn)
    verdict("that / their scores", drawn / once, at_most=200)


def malmquist() -> None:
    problem = Problem(10_000, 3, 2)
    con, names = problem.con, problem.names
    con.execute(
        """CREATE TABLE panel AS SELECT id // 1000 AS year,
            * REPLACE (id % 1000 AS id, y0 * 1.02 ** (id // 1000) AS y0) FROM units;
        CREATE TABLE one AS FROM panel WHERE year = 0"""
    )
    scores, changes = (
        "dea('one', 'id', ?, ?, details := false)",
        "dea_malmquist('panel', 'id', ?, ?)",
    )
    once = seconds(lambda: con.execute(f"FROM {scores}", names).to_arrow_table(), 9)
    whole = seconds(lambda: con.execute(f"FROM {changes}", names).to_arrow_table())
    verdict("Malmquist, 1,000 units and 10 periods / one period's scores", whole / once, at_most=60)


def over_time_and_draws() -> None:
    bootstrap()
    malmquist()
    verdict("those two: peak MB", peak_megabytes(), at_most=1000)


def memory() -> None:
    Problem(10_000, 3, 2).ours(details=True)
    verdict("10,000 units, 3 + 2 variables, details: peak MB", peak_megabytes(), at_most=1000)


def main() -> None:
    # In processes of their own, since a peak cannot be reset.
    for part in ("memory", "over_time_and_draws"):
        subprocess.run(
            [sys.executable, "-c", f"import benchmarks.dea as b; b.{part}()"], check=True
        )
    growth(3, 2, "crs", has_targets=True)
    growth(3, 2, "vrs", has_targets=True)
    growth(5, 3, "crs", has_targets=False)
    try:
        against_dealib(3, 2, has_targets=True)
        against_dealib(5, 3, has_targets=False)
    except ModuleNotFoundError as error:
        print(f"No comparison with dealib ({error}). Run: pip install --no-deps dealib")


if __name__ == "__main__":
    main()
