"""Text files with commas, semicolons, tabs, bars or runs of spaces between their cells."""

import csv
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pydemo.errors import Error
from pydemo.loading.labels import clean
from pydemo.loading.questions import NoTableError
from pydemo.loading.sources import limits
from pydemo.loading.sources.encoding import chunks
from pydemo.loading.sources.sheet import HEAD_ROWS, Body, Sheet, body_of_rows

SPACES = " "
_END_OF_FILE = "\x1a\0"


class TextSheet(Sheet):
    """A UTF-8 file. Its rows are counted without the empty lines."""

    def __init__(self, name: str, path: Path) -> None:
        self.name, self._path = name, path
        self.delimiter = _delimiter(list(islice(self._lines(), 2 * HEAD_ROWS)))
        records = list(islice(self._records(), HEAD_ROWS))
        if not records:
            raise NoTableError(f"{name} is empty.")
        self._last_lines = [last_line for _, last_line, _ in records]
        limits.require_columns(name, max(len(cells) for _, _, cells in records))
        self.head = [[clean(cell) for cell in cells] for _, _, cells in records]

    def locate(self, row: int) -> str:
        line, _, _ = next(islice(self._records(), row, None))
        return f"{self.name}, line {line}"

    def body(self, first: int, width: int, text: Collection[int], numeric: Collection[int]) -> Body:
        quotes = sum(chunk.count(b'"') for chunk in chunks(self._path) if b'"' in chunk)
        if self.delimiter != SPACES and quotes % 2 == 0:
            with suppress(pa.ArrowInvalid):
                return self._even_body(first, width, text, numeric, has_quotes=quotes > 0)
        rows = (cells for _, _, cells in islice(self._records(strict=quotes % 2 > 0), first, None))
        return body_of_rows(self, rows, first, width, {*text, *numeric})

    def _even_body(
        self,
        first: int,
        width: int,
        text: Collection[int],
        numeric: Collection[int],
        has_quotes: bool,
    ) -> Body:
        """The fast way, for rows that all have the same number of cells."""
        kinds = dict.fromkeys(text, pa.dictionary(pa.int32(), pa.string()))
        kinds |= dict.fromkeys(numeric, pa.string())
        with self._path.open(encoding="utf-8", newline="") as lines:
            start = sum(len(line.encode()) for line in islice(lines, self._last_lines[first - 1]))
        with pa.OSFile(str(self._path)) as file:
            file.seek(start)
            table = pyarrow.csv.read_csv(
                file,
                pyarrow.csv.ReadOptions(column_names=list(map(str, range(width)))),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=has_quotes),
                pyarrow.csv.ConvertOptions(
                    column_types={str(position): kind for position, kind in kinds.items()},
                    include_columns=list(map(str, kinds)),
                ),
            )
        columns = dict(zip(kinds, table.columns, strict=True))
        # Arrow keeps the quotes of a cell that has a space before them.
        if has_quotes and any(str(column[0]).startswith(' "') for column in columns.values()):
            raise pa.ArrowInvalid
        return Body(self, columns, np.arange(first, first + len(table)))

    def _lines(self) -> Iterator[str]:
        with self._path.open(encoding="utf-8-sig", newline="") as text:
            while line := text.readline(limits.LONGEST_LINE):
                if len(line) == limits.LONGEST_LINE:
                    raise Error(
                        f"{self.name} has a line longer than the limit of "
                        f"{limits.LONGEST_LINE:,} characters. Give each row a line of its own."
                    )
                yield line.rstrip(_END_OF_FILE)

    def _records(self, strict: bool = False) -> Iterator[tuple[int, int, list[str]]]:
        """The first and last line of each row, and its cells."""
        if self.delimiter == SPACES:
            numbered = enumerate(self._lines(), 1)
            yield from ((n, n, cells) for n, line in numbered if (cells := _words(line)))
            return
        delimiter = self.delimiter or ","
        reader = csv.reader(
            self._lines(), delimiter=delimiter, skipinitialspace=True, strict=strict
        )
        line = 1
        try:
            for cells in reader:
                if cells:
                    yield line, reader.line_num, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise Error(
                f"{self.name}, line {line}: a quotation mark is not closed, or a cell is too long. "
                "Correct the line."
            ) from error


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in line.split()]


def _delimiter(lines: list[str]) -> str:
    """The one that cuts most lines into the same number of cells. Commas also occur in numbers."""
    scores = {}
    for delimiter in "\t;|,":
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        scores[delimiter] = _even_rows(rows)
    best = max(scores, key=scores.__getitem__)
    unquoted = (line.split() for line in lines if '"' not in line)
    if _even_rows(unquoted) > 2 * scores[best]:
        return SPACES
    return best if scores[best] else ","


def _even_rows(rows: Iterable[list[str]]) -> int:
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
