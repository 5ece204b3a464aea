"""A cube, as PC-Axis and JSON-stat hold it, laid out as a table with a row for each cell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from pydemo.errors import Error
from pydemo.loading.sources import limits
from pydemo.loading.sources.frames import FrameSheet


@dataclass(frozen=True)
class Axis:
    """`role` is the field that the file says it is. `units` has one for each label."""

    title: str
    labels: list[str]
    role: str | None = None
    units: list[str] | None = None


def cells_of(name: str, axes: Sequence[Axis]) -> int:
    cells = math.prod(len(axis.labels) for axis in axes)
    limits.require_cells(name, cells)
    return cells


class CubeSheet(FrameSheet):
    """The last axis runs fastest."""

    def __init__(self, name: str, caption: str, axes: Sequence[Axis], values: Any) -> None:
        if (cells := cells_of(name, axes)) != len(values) or not cells:
            raise Error(
                f"{name} has {len(values):,} values, but its labels call for {cells:,}. It may be "
                "cut short; fetch it again."
            )
        titles, columns, inner = [], [], cells
        for axis in axes:
            size = len(axis.labels)
            inner //= size
            codes = np.tile(
                np.repeat(np.arange(size, dtype=np.int32), inner), cells // inner // size
            )
            for title, labels in ((axis.title, axis.labels), ("unit", axis.units)):
                if labels:
                    titles.append(title)
                    columns.append(
                        pa.chunked_array([pa.DictionaryArray.from_arrays(codes, labels)])
                    )
        table = pa.table([*columns, pa.chunked_array([values])], [*titles, "value"])
        super().__init__(name, table)
        self.caption, self._axes = caption, axes
        self.roles = {titles.index(axis.title): axis.role for axis in axes if axis.role}

    def locate(self, row: int) -> str:
        places = np.unravel_index(row, [len(axis.labels) for axis in self._axes])
        labels = (axis.labels[at].strip() for axis, at in zip(self._axes, places, strict=True))
        return f"{self.name}, cell ({'; '.join(labels)})"
