"""A small database with data, kept results and a user's own objects.

Run as a script, it freezes the current format.
"""

import lzma
import tempfile
from pathlib import Path

import pandas as pd

import pydemo
from pydemo.database import resources

FROZEN = Path(__file__).parents[1] / "frozen"
EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def current_format():
    return max(int(file.name.split("_")[0]) for file in resources.MIGRATIONS.glob("*.sql"))


def fill(con):
    """Frozen files were made by this very function, so what it stores must not change."""
    danes = pd.read_csv(resources.SEED / "denmark_deaths.csv").query("year >= 2011")
    holed = danes.query("year == 2012 & age != 39").assign(area="HOLE")
    pydemo.load(con, [danes, holed, EXAMPLES / "tidy_causes.csv", EXAMPLES / "tidy_health.csv"])
    pydemo.keep_schedule(con, "DNK/2012/male", "smooth", law="makeham")
    con.execute(
        "CREATE TABLE units AS FROM read_csv(?)", [str(resources.SEED / "braynova_units.csv")]
    )
    inputs, outputs = ["normal_bmi", "non_smokers"], ["total_years"]
    options = {"bounds": "observed", "pair_by": "age_group", "clusters": 5}
    pydemo.keep_dea(con, "braynova", "units", "unit", inputs, outputs, **options)
    con.execute(
        """CREATE VIEW at_birth AS SELECT stratum, ex FROM life_table WHERE age = 0;
        INSERT INTO saved_comparison VALUES ('DNK/2011/male', 'DNK/2012/female')"""
    )


def add_projection(con):
    """In frozen files from format 8 on."""
    con.execute(
        """INSERT INTO input.population BY NAME
        SELECT 'staff' AS dataset, 'FIRM' AS area, 'total' AS sex, 'jan1' AS kind, year, age,
            (year - age) / 70 AS population
        FROM range(2015, 2021, 5) AS years(year), range(20, 45, 5) AS ages(age)"""
    )
    pydemo.keep_projection(con, "staff:FIRM", 2020, 2025, "plan")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "frozen.duckdb"
        with pydemo.connect(file) as con:
            fill(con)
            add_projection(con)
        FROZEN.mkdir(exist_ok=True)
        # "x" refuses to overwrite a format that is frozen already.
        with lzma.open(FROZEN / f"format-{current_format()}.duckdb.xz", "xb") as packed:
            packed.write(file.read_bytes())
