"""What a user's SQL would do, judged without running it."""

import re
from itertools import groupby, pairwise

import duckdb

from pydemo.errors import Error

_Type = duckdb.StatementType
_READING = {_Type.SELECT, _Type.EXPLAIN, _Type.SET, _Type.EXPORT, _Type.TRANSACTION}
_WORD = re.compile(rb'"[^"]*"|\w+|\S')


def only_reads(sql: str) -> bool:
    """Whether it leaves the database file as it is."""
    return all(_only_reads(kind, words) for kind, words in _statements(sql))


def is_one_query(sql: str) -> bool:
    return [kind for kind, _ in _statements(sql)] == [_Type.SELECT]


def aliases(sql: str) -> set[str]:
    """The names, in lower case, that the SQL gives to its own expressions."""
    pairs = list(pairwise(word.strip('"') for _, word in _tokens(sql)))
    after_as = {name for word, name in pairs if word == "as"}
    return after_as | {name for name, word in pairs if word == ":"}


def _only_reads(kind: duckdb.StatementType, words: list[str]) -> bool:
    if kind == _Type.CREATE:
        return words[3 if words[1] == "or" else 1] in ("temp", "temporary")
    if kind == _Type.COPY:
        return words[1] == "(" or next(w for w in words if w in ("from", "to")) == "to"
    if kind == _Type.CALL:
        return not {"checkpoint", "force_checkpoint"} & set(words)
    return kind in _READING


def _statements(sql: str) -> list[tuple[duckdb.StatementType, list[str]]]:
    """The statements as written. DuckDB's own list has extra ones, and no text, for a PIVOT."""
    if not duckdb.extract_statements(sql):
        raise Error('There is no SQL to run. Try "FROM catalog".')
    text, found = sql.encode(), []
    tokens = _tokens(sql)
    ends = [start for start, word in tokens if word == ";"] + [len(text)]
    for is_end, group in groupby(tokens, key=lambda token: token[1] == ";"):
        starts, words = zip(*group, strict=True)
        if not is_end:
            end = next(end for end in ends if end > starts[0])
            kinds = [
                part.type for part in duckdb.extract_statements(text[starts[0] : end].decode())
            ]
            kinds = [kind for kind in kinds if kind != _Type.TRANSACTION] or kinds
            found.append((kinds[-1], list(words)))
    return found


def _tokens(sql: str) -> list[tuple[int, str]]:
    """Where each token starts, in bytes, and its first word or sign. Comments are left out."""
    text = sql.encode()
    found = (_WORD.match(text, start) for start, _ in duckdb.tokenize(sql))
    return [(word.start(), word[0].decode(errors="replace").lower()) for word in found if word]
