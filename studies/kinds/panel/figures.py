"""The figures of `risk`, `schedule` and `optimise` that are about risk and cost."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from rbdo.inspection.form_update import FormUpdate, FormUpdateRisk
from rbdo.inspection.simulation import SimulatedRisk
from rbdo.studies.kinds.panel.assessment import Assessment
from rbdo.studies.kinds.panel.solving import Solution
from rbdo.studies.kinds.panel.structure_figures import structure_figures
from rbdo.studies.kinds.panel.tables import input_key
from rbdo.studies.reports import style
from rbdo.studies.result import Figure

if TYPE_CHECKING:
    from rbdo.components.panel.problem import Optimum

_MOST_MARKED = 40  # inspections; more lines than this would hide the curve


def result_figures(found: Assessment, solution: Solution) -> list[Figure]:
    figures = [
        Figure(
            "risk",
            "Risk in each interval",
            partial(_risk, found),
            "The chance that one panel has failed since the last inspection. The limit applies at each peak.",
        ),
        Figure(
            "risk_over_life",
            "Risk over the whole life",
            partial(_risk_over_life, found),
            "Exact, for one panel.",
        ),
    ]
    if solution.optimum and solution.optimum.best:
        figures.append(Figure("cost", "Cost by number of inspections", partial(_cost, solution.optimum)))
    if found.sized.panel.random:
        caption = (
            "The slope of the exact risk over the whole life: per cent for each 1% on a mean or a scatter."
        )
        figures.append(Figure("drivers", "What drives the risk", partial(_drivers, found), caption))
    return figures + structure_figures(
        found.study, found.sized.panel.geometry, found.sized.design, found.sized
    )


def _mark_inspections(axes: Any, found: Assessment) -> None:
    """Set the range of risk first: a logarithmic axis cannot find its own where every risk is zero."""
    for k, time in enumerate(found.times if len(found.times) <= _MOST_MARKED else ()):
        axes.axvline(time, **style.EVENT, label=None if k else "Inspection")
    axes.set(xlim=(0, 1.025 * found.service.life), yscale="log")
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _risk(found: Assessment, figure: Any) -> None:
    axes, limit, (ends, pf) = figure.subplots(), found.service.max_pf, found.curve
    interval = np.searchsorted(found.ends, ends)
    for k in range(len(found.ends)):
        axes.plot(
            ends[interval == k], np.cumsum(pf[interval == k]), color=style.BLUE, label=None if k else "Exact"
        )
    axes.plot(found.ends, found.exact.pf, "o", color=style.BLUE, markersize=4)
    beside = found.chosen
    if isinstance(beside, SimulatedRisk):
        lower, upper = beside.bounds()
        axes.plot(found.ends, upper, "v", color=style.GREEN, label="Simulated: 95% upper bound")
        seen = beside.failures > 0
        axes.vlines(found.ends[seen], lower[seen], upper[seen], color=style.GREEN)
        shown = upper
    else:
        if not isinstance(beside, FormUpdateRisk):
            published = FormUpdate.direct(found.sized.panel, found.study.inspection_plan())
            beside = published.risk(found.sized, found.times, found.service)
        shown = beside.pf if beside.converged else np.full(len(found.ends), limit)
        if beside.converged:
            axes.plot(
                found.ends,
                shown,
                "D",
                color=style.ORANGE,
                fillstyle="none",
                markersize=7,
                label="FORM and refit",
            )
    axes.axhline(limit, **style.LIMIT, label="Limit")
    highest = max(limit, float(found.exact.pf.max()), float(shown.max()))
    lowest = max(min(limit, float(found.exact.pf.max())), 1e-12) * 1e-4
    axes.set(ylim=(lowest, min(5 * highest, 1.5)), xlabel="Flights", ylabel="Probability of failure")
    _mark_inspections(axes, found)
    figure.legend(loc="outside upper center", ncols=4)


def _risk_over_life(found: Assessment, figure: Any) -> None:
    ends, pf = found.curve
    figure.set_figheight(4.6)
    curves = {"Cumulative risk": np.cumsum(pf), "Risk per flight": pf / np.diff(ends, prepend=0.0)}
    for axes, (label, values) in zip(figure.subplots(2, sharex=True), curves.items(), strict=True):
        axes.plot(ends, values)
        highest = max(float(values.max()), 1e-16)
        axes.set(ylabel=label, ylim=(1e-5 * highest, 3 * highest))
        _mark_inspections(axes, found)
    axes.set_xlabel("Flights")


def _cost(optimum: "Optimum", figure: Any) -> None:
    from rbdo.components.panel.problem import Candidate

    axes, best = figure.subplots(), optimum.best
    solved = {
        count: each
        for count, each in optimum.by_count.items()
        if isinstance(each, Candidate) and each.feasible
    }
    largest = max((each.cost.total for each in solved.values()), default=1.0)
    scale, unit = (1e6, " (millions)") if largest >= 1e6 else (1.0, "")
    parts = np.array([each.cost for each in solved.values()]).reshape(-1, 5) / scale
    layers = {
        "Weight": parts[:, :2].sum(axis=1),
        "Inspection": parts[:, 2],
        "Replacement and failure": parts[:, 3:].sum(axis=1),
    }
    bottom = np.zeros(len(solved))
    for label, heights in layers.items():
        if heights.any():
            axes.bar(list(solved), heights, bottom=bottom, label=label)
            bottom = bottom + heights
    for count, each in optimum.by_count.items():
        if count not in solved:
            word = "infeasible" if isinstance(each, Candidate) else "skipped"
            axes.annotate(
                word,
                (count, 0),
                (0, 5),
                textcoords="offset points",
                rotation=90,
                ha="center",
                color=style.GREY,
            )
        elif each is best or len(optimum.by_count) <= 12:
            total, weight = solved[count].cost.total / scale, "bold" if each is best else "normal"
            axes.annotate(
                f"{total:,.4g}",
                (count, total),
                (0, 3),
                textcoords="offset points",
                ha="center",
                weight=weight,
            )
    counts = list(optimum.by_count)
    axes.set(
        xlim=(counts[0] - 0.6, counts[-1] + 0.6),
        ylim=(0, 1.1 * largest / scale or 1),
        xticks=counts[:: 1 + len(counts) // 20],
    )
    axes.set(xlabel="Inspections", ylabel=f"Life-cycle cost{unit}")
    axes.grid(False, axis="x")
    if bottom.any():
        figure.legend(loc="outside upper center", ncols=3)


def _drivers(found: Assessment, figure: Any) -> None:
    ranked = sorted(found.sensitivities, key=lambda each: abs(each.risk_elasticity or 0.0))
    figure.set_figheight(0.9 + 0.32 * len(ranked))
    axes, changes = figure.subplots(), [each.risk_elasticity or 0.0 for each in ranked]
    labels = [f"{input_key(found.study, each.variable)}: {each.moment}" for each in ranked]
    bars = axes.barh(labels, changes, color=[style.RED if change > 0 else style.BLUE for change in changes])
    axes.bar_label(
        bars,
        ["–" if each.risk_elasticity is None else f"{each.risk_elasticity:+.3g}%" for each in ranked],
        padding=3,
    )
    axes.axvline(0, color=style.INK, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.2)
    axes.grid(False, axis="y")
    axes.set_xlabel("Change in risk (%)")
