"""After a kill or a full disk, a file has all of the old state or all of the new.

PYDEMO_KILLS sets how many kills each kind of write gets.
"""

import lzma
import multiprocessing
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from frozen_file import FROZEN
from helpers import counts, value
from snapshots import make_outdated, snapshot
from writers import write

import pydemo

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")
KILLS = int(os.environ.get("PYDEMO_KILLS", "6"))


def towns(names, level):
    return pd.concat(counts(range(101), level + n / 1000, area=f"T{n}") for n in names)


@pytest.fixture(scope="module")
def processes():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pandas", "pyarrow"])
    return context


@pytest.fixture(scope="module", params=["load", "replace", "migration"])
def change(request, build_file, tmp_path_factory, processes):
    """A file, what to load into it, both of its states, and how long the write takes."""
    folder = tmp_path_factory.mktemp(request.param)
    original, data = build_file(towns(range(200), 1)), None
    if request.param == "migration":
        make_outdated(original)
    else:
        data = folder / "towns.csv"
        towns(range(200) if request.param == "replace" else range(200, 400), 2).to_csv(data)
    done = shutil.copy(original, folder / "done.duckdb")
    writer, _ = start(processes, done, data)
    began = time.perf_counter()
    writer.join()
    seconds = time.perf_counter() - began
    old, new = snapshot(original), snapshot(done)
    assert writer.exitcode == 0
    assert old != new
    return original, data, old, new, seconds


def start(processes, file, data, size_limit=None):
    ours, theirs = processes.Pipe()
    writer = processes.Process(target=write, args=(file, data, theirs, size_limit))
    writer.start()
    assert ours.poll(120)
    ours.recv()
    return writer, ours


def test_killed_at_random_moments(change, processes, tmp_path):
    original, data, old, new, seconds = change
    moments = random.Random(9)
    for attempt in range(KILLS):
        file = shutil.copy(original, tmp_path / f"killed{attempt}.duckdb")
        writer, _ = start(processes, file, data)
        # One moment in each stretch, and more of them late, where the commit is.
        time.sleep(seconds * ((attempt + moments.random()) / KILLS) ** 0.5)
        writer.kill()
        writer.join()
        assert snapshot(file) in (old, new)


@pytest.mark.parametrize("is_new", [True, False], ids=["new file", "format 5"])
def test_a_crash_before_the_first_checkpoint_loses_nothing(is_new, tmp_path):
    file = tmp_path / "crashed.duckdb"
    if not is_new:
        file.write_bytes(lzma.decompress((FROZEN / "format-5.duckdb.xz").read_bytes()))
    crash = """import os, sys, pydemo.database.template
pydemo.database.template.copy_to = lambda file: None # so that the log has all of the set-up
con = pydemo.connect(sys.argv[1])
con.execute("INSERT INTO input.deaths (area, year, sex, age, deaths) VALUES ('Z', 1, 'male', 0, 7)")
os._exit(0)"""
    subprocess.run([sys.executable, "-c", crash, file], check=True)
    assert file.with_suffix(".duckdb.wal").stat().st_size > 100_000
    with pydemo.connect(file) as con:
        assert value(con, "SELECT amount FROM observation WHERE area = 'Z'") == 7


@pytest.mark.parametrize("room", [20_000, 0], ids=["log cannot grow", "file cannot grow"])
def test_full_disk(change, processes, tmp_path, room):
    original, data, old, new, _ = change
    file = Path(shutil.copy(original, tmp_path / "full.duckdb"))
    writer, pipe = start(processes, file, data, size_limit=room or file.stat().st_size)
    writer.join()
    assert writer.exitcode == 0
    refusal = pipe.recv()
    assert snapshot(file) == (old if refusal else new)
    if room:
        assert "free some space" in refusal.lower()
