"""Rewrites what the docs take from the code, and the template of new files:
`python docs/generate.py`."""

import sys
import textwrap
from itertools import groupby
from pathlib import Path

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent))

import pydemo  # noqa: E402
from pydemo.database import resources, template  # noqa: E402

_HEAD = """# SQL reference

Every public name, from the views `catalog` and `catalog_column`. To change this page, change the
comments in `sql/` and run `python docs/generate.py`.

A name that is both a view and a table macro covers everything in the file when bare, and takes its
subject and options as arguments. What needs Python exists only on a connection from pydemo.
"""
_COLUMNS = """SELECT name, column_name, data_type, description FROM catalog_column
ORDER BY name, ordinal"""


def reference(con) -> str:
    entries = con.execute("FROM catalog ORDER BY name, kind DESC").fetchall()
    columns = con.execute(_COLUMNS).fetchall()
    # Columns that many views have are described once.
    shared = dict(con.read_csv(resources.SQL / "catalog/shared_columns.csv").fetchall())

    def usual(column):
        return shared.get(column), shared.get(f"input.{column}")

    names = dict.fromkeys(entry[0] for entry in entries)
    parts = [_HEAD, _filled(", ".join(f"[{name}](#{name.replace('.', '')})" for name in names))]
    for name, forms in groupby(entries, key=lambda entry: entry[0]):
        parts.append(f"## {name}\n")
        for _, kind, parameters, needs_python, description, example in forms:
            call = "" if parameters is None else f" `{name}({parameters})`"
            lead = f"**{kind.capitalize()}**{call}{', needs Python' if needs_python else ''}."
            parts += [_filled(f"{lead} {_escaped(description)}"), f"```sql\n{example}\n```\n"]
        own = [column[1:] for column in columns if column[0] == name]
        if common := [f"`{column}`" for column, _, text in own if text in usual(column)]:
            parts.append(_filled(f"[Shared columns](#shared-columns): {', '.join(common)}."))
        if rest := [(f"`{c}`", kind, text) for c, kind, text in own if text not in usual(c)]:
            parts.append(_table(["Column", "Type", "Meaning"], rest))
    meanings = [(f"`{column}`", text) for column, text in shared.items()]
    return "\n".join([*parts, "## Shared columns\n", _table(["Column", "Meaning"], meanings)])


def _filled(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False) + "\n"


def _escaped(text: str) -> str:
    return text.replace("|", r"\|").replace("<", r"\<").replace("*", r"\*")


def _table(head: list[str], rows: list[tuple[str, ...]]) -> str:
    lines = [head, ["---"] * len(head), *([_escaped(cell or "") for cell in row] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    if not template.current().exists():
        template.remake()
    with pydemo.connect() as con:
        (DOCS / "sql-reference.md").write_text(reference(con), encoding="utf-8")
        pydemo.load(con, resources.SEED / "denmark_deaths.csv")
        chart = pydemo.chart(con, "arriaga", "DNK/2012/male", "DNK/2012/female")
    chart.suptitle("Why Danish women outlived men in 2012, by age", x=0.01, ha="left")
    chart.savefig(DOCS / "gap-by-age.png", dpi=150, metadata={"Software": None})


if __name__ == "__main__":
    main()
