"""What the input tables cost: this checkout beside release 0.1, whose data no client could change.

Each side has a process of its own, and they take turns, so that noise falls on both alike.
"""

import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

RELEASE = "42df746"
ROOT = Path(__file__).parent.parent
STRATA = 20_000
PAIR = "'A50/1950/male', 'A50/1950/female'"
DASHBOARD = "WHERE area = 'A50' AND year = 1950 AND sex = 'male'"
MACROS = ["life_table('A50/1950/male')", f"arriaga({PAIR})", f"hristov({PAIR})"]
VIEWS = [f"{view} {DASHBOARD}" for view in ("life_table", "arriaga", "hristov")]
LATERAL = "SELECT count(*), sum(contribution) FROM comparison c, arriaga(c.base, c.other)"

_open = {}


def _use(package: Path) -> None:
    sys.path.insert(0, str(package))
    import pydemo.loading.pipeline

    assert package in Path(pydemo.__file__).parents


def _load(table: Path, file: Path) -> float:
    import pydemo
    from benchmarks.measure import limited, seconds

    file.unlink(missing_ok=True)
    con = limited(file)
    return seconds(lambda: (pydemo.load(con, table), con.close()), 1)


def _query(file: Path, query: str) -> float:
    from benchmarks.measure import limited, seconds

    con = _open.get(file) or _open.setdefault(file, limited(file))
    return seconds(lambda: con.execute(query).to_arrow_table(), 1)


def in_turns(repeats: int, *runs: Callable[[], float]) -> list[float]:
    return [
        min(times) for times in zip(*([run() for run in runs] for _ in range(repeats)), strict=True)
    ]


def unpack_release(folder: Path) -> Path:
    subprocess.run(
        ["git", "-C", ROOT, "archive", "-o", folder / "release.tar", RELEASE], check=True
    )
    with tarfile.open(folder / "release.tar") as packed:
        members = [one for one in packed if not one.name.startswith("benchmarks")]
        packed.extractall(folder / "release", members, filter="data")
    return folder / "release"


def main() -> None:
    import duckdb

    from benchmarks.loading import ROWS
    from benchmarks.measure import verdict

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack_release(folder)
        release, ours = (
            ProcessPoolExecutor(1, get_context("spawn"), _use, (package,))
            for package in (folder / "release", ROOT)
        )
        old, new, cold, few = (folder / f"{name}.duckdb" for name in ("old", "new", "cold", "few"))
        table = folder / "tidy.csv"

        def timed(side, work, *arguments):
            return lambda: side.submit(work, *arguments).result()

        duckdb.execute("SET enable_progress_bar = false")
        duckdb.sql(f"FROM ({ROWS}) WHERE area = 'A50'", params=[STRATA]).write_csv(str(table))
        timed(ours, _load, table, few)()
        duckdb.sql(ROWS, params=[STRATA]).write_csv(str(table))
        before, after = in_turns(
            3, timed(release, _load, table, old), timed(ours, _load, table, new)
        )
        verdict(f"a load ({after:.1f} s) / the release's", after / before, at_most=1.25)
        with duckdb.connect(shutil.copy(new, cold)) as plain:
            plain.execute("DELETE FROM internal.cache")

        for query, target in [
            ("life_table", 1),
            *((f"{view} WHERE kind = 'sex'", None) for view in ("arriaga", "hristov")),
        ]:
            before, after, uncached = in_turns(
                5 if target else 2,
                timed(release, _query, old, f"FROM {query}"),
                *(timed(ours, _query, file, f"FROM {query}") for file in (new, cold)),
            )
            verdict(f"all of {query} ({after:.2f} s) / the release's", after / before, target)
            verdict("  with the cache empty / with it", uncached / after)

        for query in MACROS + VIEWS:
            yardstick, warm, among_few, uncached = in_turns(
                15,
                timed(release, _query, old, f"FROM arriaga({PAIR})"),
                *(timed(ours, _query, file, f"FROM {query}") for file in (new, few, cold)),
            )
            name = query.replace(DASHBOARD, "view").partition("(")[0]
            what = f"one {name} ({1000 * warm:.0f} ms) / the release's arriaga macro"
            verdict(what, warm / yardstick, at_most=6)
            verdict("  / the same among 200 strata", warm / among_few, at_most=2)
            verdict("  with the cache empty / with it", uncached / warm, at_most=3)

        for file, state in ((new, "warm"), (cold, "empty")):
            time = timed(ours, _query, file, LATERAL)()
            verdict(f"arriaga in a lateral join over all pairs, 2 GB, cache {state}, seconds", time)
        release.shutdown()
        ours.shutdown()


if __name__ == "__main__":
    main()
