"""The `sql`, `python` and `console` blocks of each page run in order, beside the demo's file."""

import re
import shlex
import shutil
from pathlib import Path

import duckdb
import pytest

import pydemo
from pydemo.database import resources

pytest_plugins = ["shared_files"]

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sql|python|console)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"^\$ pydemo (.*)\n((?:[^$\n].*\n)*)", re.M)


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def demo_folder(demo, tmp_path_factory):
    folder = shutil.copytree(demo.folder, tmp_path_factory.mktemp("docs") / "demo")
    shutil.copytree(resources.SEED, folder / "seed")
    shutil.copytree(ROOT / "docs", folder / "docs")
    return folder


# The reference's examples need more data; tests/sql/catalog/test_catalog.py runs them.
WITH_EXAMPLES = [p for p in PAGES if BLOCK.search(text(p)) and p.name != "sql-reference.md"]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples_run(page, demo_folder, empty_file, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(shutil.copytree(demo_folder, tmp_path / "here"))
    if page.name not in ("README.md", "tutorial.md"):  # a new file takes seconds to set up
        shutil.copy(empty_file, "mine.duckdb")
    names = {}
    for language, code in BLOCK.findall(text(page)):
        if language == "python":
            exec(code, names)
        elif language == "sql":
            with pydemo.connect("demo.duckdb") as con:
                for statement in duckdb.extract_statements(code):
                    rows = con.execute(statement).fetchall()
                    assert rows or statement.type != duckdb.StatementType.SELECT, statement.query
        else:
            for line, shown in COMMAND.findall(code.replace("\\\n", "")):
                result = cli(*shlex.split(line))
                assert result.code == 0, f"{line}: {result.err}"
                if page.name == "tutorial.md":  # other pages may shorten what they show
                    assert set(shown.splitlines()) <= set(result.out.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_ci_runs_the_readmes_test_command():
    [command] = [line for line in text(ROOT / "README.md").splitlines() if "bin/pytest" in line]
    assert command in text(ROOT / ".ci/run").splitlines()
