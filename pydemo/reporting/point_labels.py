"""Names beside the points of a scatter plot, placed so that none covers another."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from pydemo.reporting.figure import GREY

_LONGEST = 22
_GAPS = [6, 14, 26, 40]  # in points; a line leads to a name that is not next to its point
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]


def label_points(axes: Axes, points: Sequence[tuple[float, float]], names: Sequence[str]) -> None:
    """The chart must be laid out already. A name for which there is no room is left out."""
    pixels = axes.figure.dpi / 72
    spots = axes.transData.transform(np.array(points))
    taken = [Bbox([spot - 4 * pixels, spot + 4 * pixels]) for spot in spots]
    frame = axes.get_window_extent()
    for point, spot, name in zip(points, spots, names, strict=True):
        half = _LONGEST // 2
        words = name if len(name) <= _LONGEST else f"{name[:half]}…{name[1 - half :]}"
        label = axes.annotate(words, point, (0, 0), textcoords="offset points", in_layout=False)
        label.set(horizontalalignment="center", verticalalignment="center")
        reach = np.array(label.get_window_extent().size) / 2 + [2 * pixels, pixels]
        for gap, side in product(_GAPS, np.array(_SIDES)):
            offset = side * (reach + gap * pixels / np.hypot(*side))
            box = Bbox([spot + offset - reach, spot + offset + reach])
            if all(frame.contains(*corner) for corner in box.corners()) and not any(
                map(box.overlaps, taken)
            ):
                label.xyann = tuple(offset / pixels)
                taken.append(box)
                if gap > _GAPS[0]:
                    ends = [spot, spot + offset - side * reach]
                    line = axes.transData.inverted().transform(np.array(ends)).T
                    axes.plot(*line, color=GREY, lw=0.6, zorder=1, scalex=False, scaley=False)
                break
        else:
            label.remove()
