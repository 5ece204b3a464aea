"""The demo's DEA study: Braynova's twelve age-sex groups."""

from pydemo.cli.table import print_table
from pydemo.database import resources
from pydemo.database.sqltools import Connection, literal, scalar
from pydemo.errors import Error
from pydemo.kept.studies import keep_dea

_STUDY, _TABLE = "braynova", "braynova_units"
_SEED = str(resources.SEED / f"{_TABLE}.csv")
_LABELS = {
    "normal_bmi": "normal body mass (% of the group)",
    "non_smokers": "not smoking (% of the group)",
    "total_years": "age plus life expectancy (years)",
}

_ROWS = "SELECT list_sort(list(units::VARCHAR)) FROM {} AS units"
_EFFECTS = """SELECT pair, any_value(gap),
    any_value(effect) FILTER (position = 1), any_value(effect) FILTER (position = 2),
    any_value(format('{:.2f} to {:.2f}', effect_min, effect_max)) FILTER (position = 1)
FROM dea_gap WHERE study = ? GROUP BY pair ORDER BY pair"""


def show(con: Connection) -> None:
    """Store the paper's rows, keep its study and print the effects. What is the user's stays."""
    con.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE} AS FROM read_csv(?)", [_SEED])
    if scalar(con, _ROWS.format(_TABLE)) != scalar(con, _ROWS.format("read_csv(?)"), [_SEED]):
        print(f"Braynova's study is left out: {_TABLE} holds other rows than the paper's.")
        return
    bare = "SELECT column_name FROM duckdb_columns() WHERE table_name = ? AND comment IS NULL"
    for (column,) in con.execute(bare, [_TABLE]).fetchall():
        if column in _LABELS:
            con.execute(f"COMMENT ON COLUMN {_TABLE}.{column} IS {literal(_LABELS[column])}")
    try:
        keep_dea(
            con,
            _STUDY,
            _TABLE,
            "unit",
            ["normal_bmi", "non_smokers"],
            ["total_years"],
            bounds="observed",
            pair_by="age_group",
            clusters=5,
        )
    except Error as error:
        print(f"Braynova's study is left out. {error}")
        return
    print("Women's lead in years of life, by weight and smoking (P. Braynova's Bulgarian study):\n")
    print_table(
        ["ages", "gap", "= normal BMI", "+ not smoking", "range for BMI"],
        con.execute(_EFFECTS, [_STUDY]).fetchall(),
    )
    print(
        "\nIn years. Equally good weights give the range. The split describes; it shows no cause."
    )
