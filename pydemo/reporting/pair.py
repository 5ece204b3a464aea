"""The two strata of a report on a gap."""

from dataclasses import dataclass, replace
from functools import cached_property

from pydemo.database.sqltools import Connection, scalar
from pydemo.reporting.kept_places import is_foreseen, kept_notices
from pydemo.reporting.names import Name, pair_names
from pydemo.reporting.table import Table, query

# A problem that both sides have is told once.
_PROBLEMS = """SELECT severity, replace(any_value(told), '{}', min(stratum)
    || if(min(stratum) < max(stratum), ' (and ' || max(stratum) || ')', '')) AS message
FROM (SELECT *, replace(message, stratum, '{}') AS told FROM data_problem)
WHERE area IN $areas AND stratum IN ($base, $other)
GROUP BY severity, told
ORDER BY list_position(['error', 'warning', 'note'], severity), min(stratum), min(age), told"""


@dataclass(frozen=True)
class Pair:
    con: Connection
    base: str
    other: str
    age_groups: list[int] | None = None
    last_age: int | None = None
    has_limits: bool = False

    @cached_property
    def areas(self) -> list[str]:
        """A filter on them spares a view the rest of the file."""
        return list(scalar(self.con, "SELECT internal.areas_in([?, ?])", [self.base, self.other]))

    @cached_property
    def names(self) -> tuple[Name, Name]:
        """Of the base and of the other."""
        return pair_names(self.con, self.base, self.other)

    def query(self, sql: str, **more: object) -> Table:
        own = ["base", "other", "age_groups", "last_age", "areas"]
        return query(self.con, sql, {name: getattr(self, name) for name in own} | more)

    @cached_property
    def projections(self) -> list[str]:
        """A notice for each place of a side that is projected or forecast, and not observed."""
        sides = [label.rsplit("/", 2) for label in (self.base, self.other)]
        sides = [side for side in sides if len(side) == 3 and side[1][-1:].isdigit()]
        places = [side[0] for side in sides if is_foreseen(self.con, *side)]
        return [text for one in dict.fromkeys(places) for text in kept_notices(self.con, one)]

    def problems(self) -> Table:
        return self.query(_PROBLEMS)

    def on_grid_of(self, macro: str) -> "Pair":
        """Causes and health may have fewer age groups than the life tables."""
        ages = scalar(self.con, f"SELECT list(age) FROM {macro}(?, ?)", [self.base, self.other])
        return replace(
            self, age_groups=sorted({min(ages), *set(self.age_groups or []) & set(ages)})
        )
