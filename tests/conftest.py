import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import reading
from hypothesis import HealthCheck, settings

import pydemo
from pydemo.cli import main
from pydemo.database import resources

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data, which is not part of the repository."""
    folder = os.environ.get("PYDEMO_REFERENCE_DATA")
    if not folder:
        pytest.skip("set PYDEMO_REFERENCE_DATA to the folder of published reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def empty_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "empty.duckdb"
    pydemo.connect(path).close()
    return path


@pytest.fixture(scope="session")
def build_file(empty_file, tmp_path_factory):
    """Makes a closed database file from tables to load, for fixtures that tests share."""

    def build(*tables, **options):
        path = shutil.copy(empty_file, tmp_path_factory.mktemp("built") / "built.duckdb")
        with pydemo.connect(path) as con:
            pydemo.load(con, tables, **options)
        return path

    return build


@pytest.fixture
def path(empty_file, tmp_path):
    """An empty database file of the test's own."""
    return shutil.copy(empty_file, tmp_path / "test.duckdb")


@pytest.fixture
def con(path):
    with pydemo.connect(path) as connection:
        yield connection


@pytest.fixture(scope="session")
def denmark_file(build_file):
    return build_file(*sorted(resources.SEED.glob("denmark_*.csv")))


@pytest.fixture(scope="session")
def denmark(denmark_file):
    with reading(denmark_file) as connection:
        yield connection


@pytest.fixture(scope="session")
def wpp(build_file, reference):
    with reading(build_file(reference / "tidy/wpp2024_mx.csv.gz")) as con:
        con.execute("SET memory_limit = '2GB'; SET max_temp_directory_size = '256MB'")
        yield con


@pytest.fixture
def cli(capsys):
    """Runs the command in this process. A traceback fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    return run
