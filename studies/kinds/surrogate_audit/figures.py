"""Audits as pictures, with a panel for each surface."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rbdo.studies.kinds.surrogate_audit.tables import Shown
from rbdo.studies.reports.style import BLUE, GREY, INK, ORANGE, SKY
from rbdo.studies.result import Figure

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes

_MOST_MARKS = 600


def audit_figures(audits: Sequence[Shown]) -> list[Figure]:
    def figure(name: str, title: str, draw: "Callable[[Axes, Shown], None]", caption: str) -> Figure:
        return Figure(name, title, partial(_panels, audits=audits, draw=draw), caption)

    unsafe = " Orange errors flatter the design." if audits[0].audit.output.unsafe else ""
    return [
        figure(
            "predicted", "Predicted against true", _parity, "Fresh points. A perfect surface is the line."
        ),
        figure("residuals", "Residuals", _residuals, f"Prediction less truth; dotted at the RMS.{unsafe}"),
        figure(
            "learning", "Learning curves", _learning, "Where the curve still falls, more points will help."
        ),
        figure(
            "families",
            "Families compared",
            _families,
            "Circles: RMS error on fresh points, dark for the family in use. Crosses: by cross-validation.",
        ),
    ]


def _panels(
    figure: "matplotlib.figure.Figure", audits: Sequence[Shown], draw: "Callable[[Axes, Shown], None]"
) -> None:
    columns, rows = min(len(audits), 2), (len(audits) + 1) // 2
    if len(audits) > 1:
        figure.set_figheight(2.7 * rows)
    for place, shown in enumerate(audits, start=1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set_title(shown.label)
        draw(axes, shown)


def _marks(shown: Shown) -> np.ndarray:
    """The points to draw: the worst, and then the first, which are in random order."""
    worst = np.argsort(-np.abs(shown.audit.predicted - shown.audit.true))[:50]
    return np.union1d(worst, np.arange(min(len(shown.audit.true), _MOST_MARKS)))


def _with_unit(words: str, unit: str) -> str:
    return f"{words} ({unit})" if unit else words


def _parity(axes: "Axes", shown: Shown) -> None:
    marks = _marks(shown)
    true, predicted = (
        shown.audit.true[marks] / shown.unit_size,
        shown.audit.predicted[marks] / shown.unit_size,
    )
    axes.plot([true.min(), true.max()], [true.min(), true.max()], color=INK, linewidth=0.7, zorder=3)
    axes.plot(true, predicted, "o", color=SKY, markersize=3 if len(true) > 50 else 5, markeredgewidth=0)
    axes.set(xlabel=_with_unit("True", shown.unit), ylabel=_with_unit("Predicted", shown.unit))


def _residuals(axes: "Axes", shown: Shown) -> None:
    audit, marks = shown.audit, _marks(shown)
    true = audit.true[marks] / shown.unit_size
    errors = shown.error_scale * audit.output.errors(audit.predicted, audit.true)[marks]
    unsafe = errors * {"high": 1, "low": -1, None: 0}[audit.output.unsafe] > 0
    for side, colour in ((~unsafe, BLUE), (unsafe, ORANGE)):
        size = 3 if len(true) > 50 else 5
        axes.plot(true[side], errors[side], "o", color=colour, markersize=size, markeredgewidth=0, alpha=0.8)
    for sign in (-1, 1):
        axes.axhline(sign * shown.error_scale * audit.errors.rms_error, color=INK, linestyle=":", linewidth=1)
    axes.set(xlabel=_with_unit("True", shown.unit), ylabel=_with_unit("Error", shown.error_unit))


def _learning(axes: "Axes", shown: Shown) -> None:
    counts, errors = np.array(shown.audit.learning_curve).T
    axes.loglog(counts, np.maximum(errors * shown.error_scale, 1e-17), "o-", color=BLUE)
    axes.set_xticks(counts, [f"{count:,.0f}" for count in counts])
    axes.set_xticks([], minor=True)
    axes.set(xlabel="Training points", ylabel=_with_unit("RMS error", shown.error_unit))


def _families(axes: "Axes", shown: Shown) -> None:
    scores = shown.audit.families
    for place, score in enumerate(scores):
        if score.errors and score.cross_validation is not None:
            colour = BLUE if score.family in shown.audit.used else SKY
            fresh, crossed = np.maximum([score.errors.rms_error, score.cross_validation], 1e-17)
            axes.plot(fresh * shown.error_scale, place, "o", color=colour, markersize=9)
            axes.plot(crossed * shown.error_scale, place, "x", color=GREY if colour == BLUE else INK)
    axes.set_yticks(range(len(scores)), [score.family for score in scores])
    axes.set(xscale="log", xlabel=_with_unit("RMS error", shown.error_unit), ylim=(len(scores) - 0.5, -0.5))
    low, high = np.log10(axes.get_xlim())
    decades = np.arange(np.floor(low), np.ceil(high) + 1)
    axes.set_xticks(10.0 ** decades[:: 1 + len(decades) // 6])
    axes.tick_params(axis="x", which="minor", labelbottom=False)
