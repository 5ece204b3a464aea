"""Ctrl-C, as a real signal to a real process."""

import os
import shutil
import signal
import subprocess
import sys
import time

import duckdb
import pytest

from pydemo.database import resources

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

ENDLESS = "SELECT sum(hash(a.range + b.range)) FROM range(1000000) a, range(1000000) b"
FIT_IN_THE_MAIN_THREAD = "SET threads = 1; FROM graduate('DNK/2012/male')"
MANY_DRAWS = """WITH units AS (SELECT range AS u, 1 + hash(u) % 99 AS x, 1 + u AS y FROM range(300))
FROM dea_bootstrap('units', 'u', 'x', 'y', rts := 'vrs', draws := 100000)"""
SEED = resources.SEED / "denmark_deaths.csv"

# Runs the command, which gets the signal as it enters a given function of a given file.
AT_CALL = """import os, signal, sys
file, function = sys.argv.pop(1).split(":")
def watch(frame, event, _):
    if frame.f_code.co_name == function and frame.f_code.co_filename.endswith(file):
        sys.settrace(None)
        os.kill(os.getpid(), signal.SIGINT)
sys.settrace(watch)
from pydemo.cli import main
main()"""


@pytest.fixture
def start(denmark_file, tmp_path):
    """Starts Python in a folder that has dk.duckdb, and that also takes its temporary files."""
    shutil.copy(denmark_file, tmp_path / "dk.duckdb")
    return lambda *arguments: subprocess.Popen(
        [sys.executable, *arguments],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as from a terminal
    )


def assert_stops_cleanly(process, folder):
    try:
        assert process.communicate(timeout=30)[1] == b"Interrupted.\n"
    finally:
        process.kill()
    assert process.returncode == 130
    assert [path.name for path in folder.iterdir()] == ["dk.duckdb"]
    with duckdb.connect(folder / "dk.duckdb", read_only=True) as con:
        assert con.sql("SELECT count(*) FROM saved_comparison").fetchall() == [(0,)]
        assert con.sql("FROM stratum WHERE dataset = 'new'").fetchall() == []


@pytest.mark.parametrize(
    ("moment", "arguments"),
    [
        ("duckdb/__init__.py:<module>", ["list", "dk.duckdb"]),
        ("template.py:current", ["init", "new.duckdb"]),
        ("pandas/__init__.py:<module>", ["load", "new.duckdb", SEED]),
        ("history.py:record", ["load", "dk.duckdb", SEED, "--dataset", "new"]),
        ("figure.py:svg", ["report", "dk.duckdb", "DNK/2012/male", "DNK/2012/female"]),
        ("flat_files.py:write_flat_file", ["export", "dk.duckdb", "--snapshot", "-o", "a/b"]),
        ("fitting.py:fit_schedules", ["query", "dk.duckdb", FIT_IN_THE_MAIN_THREAD]),
    ],
)
def test_in_python(start, tmp_path, moment, arguments):
    assert_stops_cleanly(start("-c", AT_CALL, moment, *arguments), tmp_path)


@pytest.mark.parametrize(
    "arguments",
    [
        ["query", "dk.duckdb", f"""INSERT INTO saved_comparison VALUES ('a', 'b');
            COPY (SELECT 1) TO 'started'; {ENDLESS}"""],
        ["export", "dk.duckdb", ENDLESS, "-o", "out.parquet"],
        ["query", "dk.duckdb", f"COPY (SELECT 1) TO 'started'; {MANY_DRAWS}"],
    ],
    ids=["query", "export", "bootstrap"],
)  # fmt: skip
def test_in_duckdb(start, tmp_path, arguments):
    process = start("-m", "pydemo", *arguments)
    while process.poll() is None and not [*tmp_path.glob("started"), *tmp_path.glob(".pydemo-*")]:
        time.sleep(0.02)
    time.sleep(0.5)
    process.send_signal(signal.SIGINT)
    (tmp_path / "started").unlink(missing_ok=True)
    assert_stops_cleanly(process, tmp_path)
