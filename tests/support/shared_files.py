"""Fixtures for files that are slow to build, and that several modules read."""

import io
import shutil
from contextlib import chdir, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import ABRIDGED, counts

import pydemo
from pydemo.cli import main

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder that `pydemo demo` ran in, and what it printed."""
    folder, printed = tmp_path_factory.mktemp("demo"), io.StringIO()
    with chdir(folder), redirect_stdout(printed), pytest.raises(SystemExit, match="0"):
        main(["demo"])
    return SimpleNamespace(folder=folder, out=printed.getvalue())


@pytest.fixture(scope="session")
def example_file(demo, tmp_path_factory):
    """The demo's file, with the invented data that the examples use."""
    path = shutil.copy(demo.folder / "demo.duckdb", tmp_path_factory.mktemp("examples"))
    if tables := sorted(EXAMPLES.glob("tidy_*.csv")):
        with pydemo.connect(path) as con:
            pydemo.load(con, tables)
    return path


@pytest.fixture(scope="session")
def odd_areas():
    return ["<script>x</script>", "=1+1", "O'Brien; --", "София", "_$a$ $other {{ 1 }}"]


@pytest.fixture(scope="session")
def odd_file(build_file, odd_areas):
    return build_file(
        *(counts(ABRIDGED, 1 + number / 10, area=area) for number, area in enumerate(odd_areas))
    )
