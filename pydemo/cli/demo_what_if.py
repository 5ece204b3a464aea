"""The demo's what-if: rows go in by SQL, the next query sees them, and a rollback undoes it."""

from textwrap import indent

from pydemo.database.sqltools import Connection, qualified

_STEPS = """INSERT INTO input.deaths SELECT * REPLACE ('WHATIF' AS area, 0.8 * deaths AS deaths) \
FROM input.deaths WHERE area = 'DNK';
INSERT INTO input.exposure SELECT * REPLACE ('WHATIF' AS area) FROM input.exposure \
WHERE area = 'DNK';
SELECT sum(contribution) FROM arriaga('DNK/2012/male', 'WHATIF/2012/male');"""


def show(con: Connection) -> None:
    steps = qualified(con, _STEPS)
    con.begin()
    try:
        [(gain,)] = con.execute(steps).fetchall()
    finally:
        con.rollback()
    print(f"If a fifth fewer men died, they would live {gain:.2f} years longer. In any SQL client:")
    print(indent(f"BEGIN;\n{steps}\nROLLBACK;", "  "))
