"""What a new user waits for, beside release 0.1: python -m benchmarks.first_run"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.beside_release import ROOT, in_turns, unpack_release
from benchmarks.measure import seconds, verdict

_TIMED = """import time, pydemo
connect = pydemo.connect
{}
start = time.perf_counter()
{}
print(time.perf_counter() - start)"""
_WARM = "con = connect('demo.duckdb', read_only=True); con.execute({0!r}).fetchall()"


def _python(package: Path, folder: Path, *arguments: str) -> str:
    (folder / "new.duckdb").unlink(missing_ok=True)
    environment = os.environ | {"PYTHONPATH": str(package)}
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


def _demo(package: Path, folder: Path) -> float:
    (folder / "demo.duckdb").unlink(missing_ok=True)
    return seconds(lambda: _python(package, folder, "-m", "pydemo", "demo"), 1)


def _new_file(package: Path, folder: Path) -> float:
    code = _TIMED.format("", "connect('new.duckdb').close()")
    return float(_python(package, folder, "-c", code))


def _query(query: str, package: Path, folder: Path) -> float:
    code = _TIMED.format(_WARM.format(query), f"con.execute({query!r}).fetchall()")
    return float(_python(package, folder, "-c", code).split()[-1])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        sides = {unpack_release(Path(name)): Path(name, "theirs"), ROOT: Path(name, "ours")}
        for folder in sides.values():
            folder.mkdir()
        for what, run, target in (
            ("pydemo demo", _demo, 2),
            ("a new file", _new_file, 5),
            ("ageing, one place", partial(_query, "FROM ageing('DNK', 2003, 2013)"), 3),
            ("the view ageing", partial(_query, "FROM ageing"), 3),
        ):
            theirs, ours = in_turns(3, *(partial(run, *side) for side in sides.items()))
            verdict(
                f"{what}: {ours:.2f} s; times as fast as the release", theirs / ours, None, target
            )


if __name__ == "__main__":
    main()
