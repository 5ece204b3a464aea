"""`check` names the loads that the readers of release 0.1.0 may have got wrong."""

import samples
from samples import save

import pydemo

_FOUND = "SELECT dataset, severity FROM data_problem WHERE kind = 'load_to_repeat'"


def test_loads_to_repeat(con, tmp_path):
    ignored = {
        "who": "Admin1, Frmat", "scale": "UOM, SCALAR_FACTOR", "ssa": "d(x), N(x)", "ids": "id",
        "sexes": "Total Male", "clean": "comment, upper, middle",
    }  # fmt: skip
    files = {
        name: save(tmp_path / f"{name}.csv", samples.TIDY + "\n" * n)
        for n, name in enumerate(ignored)
    }
    for name, file in files.items():
        con.execute(
            """INSERT INTO internal.load_history VALUES
            (1, now(), ?, sha256(?), 'table', NULL, ?, 2, '{}', ?, '0.1.0')""",
            [file.name, file.read_text(), name, f"Ignored columns: {ignored[name]}.\nA month."],
        )
    people = save(tmp_path / "people.csv", samples.WPP_POPULATION)
    for dataset, measure in (("july", "population_jan1"), ("right", "population")):
        pydemo.load(con, people, dataset, measure=measure)
    pydemo.load(con, save(tmp_path / "w.txt", samples.WONDER), "wonder")
    con.execute("UPDATE internal.load_history SET release = '0.1.0', options = '{}'")
    doubted = {*ignored, "july", "wonder"} - {"clean"}
    assert dict(con.execute(_FOUND).fetchall()) == dict.fromkeys(doubted, "warning")

    assert pydemo.load(con, tmp_path / "w.txt", "wonder").changed == 0
    pydemo.load(con, files["scale"], "scale")
    pydemo.load(con, people, "july")
    assert {dataset for dataset, _ in con.execute(_FOUND).fetchall()} == doubted - {
        "wonder",
        "scale",
    }
    pydemo.remove(con, "july")
    assert ("july", "warning") not in con.execute(_FOUND).fetchall()
