"""What the figures of the fits share."""

from typing import TYPE_CHECKING

import numpy as np

from rbdo.arrays import IntArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_POINTS = 1500  # drawn in one series; a report must stay small


def thinned(count: int, most: int = MOST_POINTS) -> IntArray:
    """Evenly spread positions among `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def log_axis(axes: "Axes", which: str) -> None:
    """Make the "x" or the "y" axis logarithmic, with plain numbers on it. Call it after drawing."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if high < 2000 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 5, 7)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
