"""The `sql`, `python` and `console` blocks of each page run in order, beside the demo's file."""

import re
import shlex
import shutil
from pathlib import Path

import duckdb
import pytest

import pydemo
from pydemo.database import resources
from pydemo.reporting.figure import Chart

pytest_plugins = ["shared_files"]

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sql|python|console)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"^\$ pydemo (.*)\n((?:(?!\$ ).*\n)*)", re.M)


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def demo_folder(demo, tmp_path_factory):
    folder = shutil.copytree(demo.folder, tmp_path_factory.mktemp("docs") / "demo")
    shutil.copytree(resources.SEED, folder / "seed")
    shutil.copytree(ROOT / "docs", folder / "docs")
    return folder


# The reference's examples need more data; tests/sql/catalog/test_catalog.py runs them.
PAPERS = [page for page in PAGES if page.name.startswith("paper-")]
WITH_EXAMPLES = [
    page
    for page in PAGES
    if BLOCK.search(text(page)) and page.name != "sql-reference.md" and page not in PAPERS
]
SHOWN_WHOLE = ["tutorial.md", "intervals.md", "trend.md"]  # other pages may shorten what they show
DOWNLOADS = {
    "BGR_2003-2005.csv": "hld/hld_BGR_2003-2005_complete.csv",
    "BGR_2008-2010.csv": "hld/hld_BGR_2008-2010_complete.csv",
    "demo_pjan.tsv": "eurostat/eurostat_demo_pjan_BG_1960-2019.tsv",
    "Deaths_1x1.txt": "hmd/hmd_BGR_Deaths_1x1_1947-2017.txt",
    "BGRbirthsRR.txt": "hfd/hfd_BGR_birthsRR_1947-2009.txt",
}


@pytest.fixture(autouse=True)
def _without_svg(monkeypatch):
    """Charts are drawn but not laid out, which is slow. test_pages.py looks at whole pages."""
    monkeypatch.setattr(Chart, "svg", lambda *_: "")


def run_examples(page, database, cli, shows_whole_lines):
    """Returns the lines that the commands print."""
    names, printed = {}, []
    for language, code in BLOCK.findall(text(page)):
        if language == "python":
            exec(code, names)
        elif language == "sql":
            with pydemo.connect(database) as con:
                for statement in duckdb.extract_statements(code):
                    rows = con.execute(statement).fetchall()
                    assert rows or statement.type != duckdb.StatementType.SELECT, statement.query
        else:
            for line, shown in COMMAND.findall(code.replace("\\\n", "")):
                result = cli(*shlex.split(line))
                assert result.code == 0, f"{line}: {result.err}"
                printed += result.out.splitlines()
                if shows_whole_lines:
                    assert set(shown.splitlines()) <= set(result.out.splitlines())
    return printed


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples_run(page, demo_folder, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(shutil.copytree(demo_folder, tmp_path / "here"))
    run_examples(page, "demo.duckdb", cli, shows_whole_lines=page.name in SHOWN_WHOLE)


def numbers(line):
    return re.findall(r"-?\d+(?:\.\d+)?", line.replace("−", "-").replace(",", ""))


def has_figures(line, figures):
    """In their order, each to the digits that the page gives."""
    rest = iter(map(float, numbers(line)))
    return all(
        any(abs(own - float(one)) <= 0.5001 / 10 ** len(one.partition(".")[2]) for own in rest)
        for one in figures
    )


@pytest.mark.parametrize("page", PAPERS, ids=lambda page: page.name)
def test_a_paper_is_repeated(page, reference, empty_file, tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    shutil.copy(empty_file, "bulgaria.duckdb")
    shutil.copytree(resources.SEED, "seed")
    for name, source in DOWNLOADS.items():
        shutil.copyfile(reference / "agency" / source, name)
    printed = run_examples(page, "bulgaria.duckdb", cli, shows_whole_lines=True)
    rows = [numbers(" ".join(re.findall(r"\*\*(.+?)\*\*", row))) for row in text(page).split("\n")]
    assert any(rows)
    assert [row for row in rows if not any(has_figures(line, row) for line in printed)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", text(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_ci_runs_the_readmes_test_command():
    [command] = [line for line in text(ROOT / "README.md").splitlines() if "bin/pytest" in line]
    assert command in text(ROOT / ".ci/run").splitlines()
