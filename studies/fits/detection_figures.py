"""Inspection trials drawn with their fitted curves."""

from typing import TYPE_CHECKING

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.fitting.detection import DetectionFit
from rbdo.fitting.likelihood import Regression
from rbdo.studies.fits.plotting import log_axis, thinned
from rbdo.studies.reports.style import BLUE, EVENT, GREY, INK, LIMIT, ORANGE
from rbdo.studies.result import Figure

if TYPE_CHECKING:
    import matplotlib.figure


def curve_figure(
    fit: DetectionFit, sizes: FloatArray, hits: FloatArray, levels: FloatArray, unit: str
) -> Figure:
    """`levels` has rows of a probability, its size and that size's upper bound."""

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes = figure.subplots()
        order = np.argsort(sizes, kind="stable")
        shown = order[thinned(len(order))]
        groups = np.array_split(order, int(np.clip(len(order) // 10, 1, 15)))
        low = max(min(sizes.min(), fit.size_at(0.1)), sizes.min() / 10) / 1.2
        high = min(max(sizes.max(), fit.size_at(0.95)), sizes.max() * 10) * 1.2
        span = np.geomspace(low, high, 200)
        bounded = levels[levels[:, 2] < 100 * high]

        axes.plot(sizes[shown], hits[shown], "|", color=INK, markersize=9, alpha=0.6, label="Found or missed")
        shares = [hits[group].mean() for group in groups]
        axes.plot([np.median(sizes[g]) for g in groups], shares, "o", color=ORANGE, label="Share found")
        axes.plot(span, fit.curve(span), color=BLUE, label="Fitted curve")
        axes.plot(bounded[:, 2], bounded[:, 0], "--", color=BLUE, linewidth=1.1, label="95% bound")
        axes.axhline(0.9, **EVENT)
        axes.set(xlabel=f"Crack size ({unit})", ylabel="Probability of detection", xlim=(low, high))
        log_axis(axes, "x")
        axes.legend(loc="center right")

    caption = "The bound crosses the dotted line at a90/95. Each dot is a group of cracks of similar size."
    return Figure("detection", "Probability of detection", draw, caption)


def signal_figure(
    line: Regression,
    sizes: FloatArray,
    signals: FloatArray,
    marks: tuple[float, float, float],
    logarithmic: bool,
    unit: str,
    label: str,
) -> Figure:
    """`marks` are the floor, the threshold and the ceiling."""
    floor, threshold, ceiling = marks

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes = figure.subplots()
        shown = thinned(len(sizes))
        x, y = sizes[shown], np.clip(signals[shown], floor, ceiling)
        for chosen, marker, colour, name in (
            ((y > floor) & (y < ceiling), ".", INK, "Signal"),
            (y <= floor, "v", ORANGE, "At the floor"),
            (y >= ceiling, "^", ORANGE, "At the ceiling"),
        ):
            if chosen.any():
                axes.plot(x[chosen], y[chosen], marker, color=colour, label=name)
        span = np.geomspace(sizes.min(), sizes.max(), 50)
        bands = line.intercept + line.slope * np.log(span) + line.scale * np.array([[-1.645], [0], [1.645]])
        lower, middle, upper = np.exp(bands) if logarithmic else bands
        axes.plot(span, middle, color=BLUE, label="Fitted line")
        axes.fill_between(span, lower, upper, color=GREY, alpha=0.15, linewidth=0, label="90% of signals")
        axes.axhline(threshold, **LIMIT, label="Threshold")
        axes.set(xlabel=f"Crack size ({unit})", ylabel=label)
        for which in "xy" if logarithmic else "x":
            log_axis(axes, which)
        axes.legend()

    caption = "The curve holds only if the points follow the line, with the same scatter at every size."
    return Figure("signal", "Signal against size", draw, caption)
