"""The demo's what-if: rows go in by SQL, the next query sees them, and a rollback undoes it."""

from pydemo.database.sqltools import Connection, qualified

_STEPS = """INSERT INTO input.deaths BY NAME
  SELECT 'WHATIF' AS area, year, sex, age, deaths FROM counts WHERE stratum = 'DNK/2012/male';
INSERT INTO input.exposure BY NAME
  SELECT 'WHATIF' AS area, year, sex, age, exposure FROM counts WHERE stratum = 'DNK/2012/male';
UPDATE input.deaths SET deaths = 0.8 * deaths WHERE area = 'WHATIF';
SELECT sum(contribution) FROM arriaga('DNK/2012/male', 'WHATIF/2012/male');"""


def show(con: Connection) -> None:
    steps = qualified(con, _STEPS)
    print(
        f"What if a fifth fewer men had died? In any DuckDB client:\n\nBEGIN;\n{steps}\nROLLBACK;"
    )
    con.begin()
    try:
        [(gain,)] = con.execute(steps).fetchall()
    finally:
        con.rollback()
    print(f"\nThey would live {gain:.2f} years longer.")
