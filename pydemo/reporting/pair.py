"""The two strata of a report on a gap."""

from dataclasses import dataclass, replace

from pydemo.database.sqltools import Connection, scalar
from pydemo.reporting.table import Table, query


@dataclass(frozen=True)
class Pair:
    con: Connection
    base: str
    other: str
    age_groups: list[int]

    @property
    def areas(self) -> list[str]:
        """A filter on them spares a view the rest of the file."""
        return list(scalar(self.con, "SELECT internal.areas_in([?, ?])", [self.base, self.other]))

    def query(self, sql: str) -> Table:
        parameters = {"base": self.base, "other": self.other, "age_groups": self.age_groups}
        return query(self.con, sql, parameters | {"areas": self.areas})

    def on_grid_of(self, macro: str) -> "Pair":
        """Causes and health may have fewer age groups than the life tables."""
        ages = scalar(self.con, f"SELECT list(age) FROM {macro}(?, ?)", [self.base, self.other])
        return replace(self, age_groups=sorted({min(ages), *set(self.age_groups) & set(ages)}))
