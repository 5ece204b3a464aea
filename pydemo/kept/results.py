"""The rules for keeping and refreshing results, which hold for every kind."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

import duckdb

from pydemo.database.sqltools import Connection, require_writable, transaction
from pydemo.errors import Error, plain_message

Recipe = TypeVar("Recipe", bound=Hashable)


@dataclass(frozen=True)
class Result(Generic[Recipe]):
    """A result that is kept, or is to be. `source` and `lender` may name others of its kind."""

    name: str
    recipe: Recipe
    source: str | None = None
    is_stale: Callable[[], bool] = lambda: True  # asked late, as a refresh may change the answer
    lender: str | None = None

    @property
    def parents(self) -> list[str]:
        return [name for name in (self.source, self.lender) if name is not None]


class Kind(ABC, Generic[Recipe]):
    """What differs between kinds of results. pydemo.refresh takes each in turn."""

    title = "{}"  # a result's name in a message
    replacing = "Pass replace=True"

    @abstractmethod
    def kept(self, con: Connection) -> list[Result[Recipe]]:
        """The results of this kind that the file holds, by name."""

    @abstractmethod
    def write(self, con: Connection, recipe: Recipe, results: list[Result[Recipe]]) -> None:
        """Compute these, and put them in place of earlier ones, in the caller's transaction."""

    @abstractmethod
    def origin(self, result: Result[Recipe]) -> str:
        """How it was made, as in "by makeham from DNK/2012/male"."""

    def key(self, name: str) -> str:
        """Names with one key are of one result."""
        return name


def keep(con: Connection, kind: Kind[Recipe], wanted: list[Result[Recipe]], replace: bool) -> None:
    """Store results of one recipe. One that is kept in that way already, and is current, stays."""
    kept = {kind.key(result.name): result for result in kind.kept(con)}
    due = []
    for result in wanted:
        title, earlier = kind.title.format(result.name), kept.get(kind.key(result.name))
        if result.name in _ancestors(result, kept):
            raise Error(f"{title} would be made from itself. Choose another name.")
        differs = earlier and (earlier.source, earlier.recipe) != (result.source, result.recipe)
        if earlier and differs and not replace:
            raise Error(
                f"{kind.title.format(earlier.name)} is already kept, {kind.origin(earlier)}, and "
                f"not as asked now. {kind.replacing}, or choose another name."
            )
        if replace or not earlier or earlier.is_stale():
            due.append(result)
    if due:
        require_writable(con)
        with transaction(con):
            kind.write(con, due[0].recipe, due)


def _ancestors(result: Result[Recipe], kept: dict[str, Result[Recipe]]) -> set[str]:
    parents = set(result.parents)
    return parents.union(*(_ancestors(kept[name], kept) for name in parents & kept.keys()))


def refresh(
    con: Connection, kind: Kind[Recipe], results: list[Result[Recipe]], force: bool
) -> tuple[list[str], list[str]]:
    """Recompute the stale ones, each after its source. Returns the names done, and the errors."""
    waiting = {result.name: result for result in results}
    done: list[str] = []
    failures: dict[str, str] = {}
    while ready := [result for result in waiting.values() if not waiting.keys() & result.parents]:
        batches = defaultdict(list)
        for result in ready:
            batches[result.recipe].append(waiting.pop(result.name))
        for batch in batches.values():
            due = [result for result in batch if force or result.is_stale()]
            failures |= {
                r.name: f"It is made from {name}."
                for r in due
                for name in r.parents
                if name in failures
            }
            if due := [result for result in due if result.name not in failures]:
                require_writable(con)
                failures |= _recompute(con, kind, due)
                done += [result.name for result in due if result.name not in failures]
    return done, [
        f"{kind.title.format(name)} keeps its earlier results. {why}"
        for name, why in failures.items()
    ]


def _recompute(con: Connection, kind: Kind[Recipe], batch: list[Result[Recipe]]) -> dict[str, str]:
    """Halves a batch that fails until the results at fault stand alone. Returns their errors."""
    try:
        with transaction(con):
            kind.write(con, batch[0].recipe, batch)
    except (Error, duckdb.Error) as error:
        if not (half := len(batch) // 2):
            return {batch[0].name: plain_message(error)}
        return _recompute(con, kind, batch[:half]) | _recompute(con, kind, batch[half:])
    return {}
