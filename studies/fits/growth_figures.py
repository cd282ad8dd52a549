"""Growth records drawn with their fitted laws."""

from typing import TYPE_CHECKING

import numpy as np

from rbdo.arrays import FloatArray
from rbdo.fitting.growth import GrowthFit
from rbdo.fracture.growth import power_law_size
from rbdo.studies.fits.growth_laws import Law
from rbdo.studies.fits.intensity import Loading
from rbdo.studies.fits.plotting import log_axis, thinned
from rbdo.studies.reports.style import BLUE, COLOURS, GREY, INK
from rbdo.studies.result import Figure

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_CURVES = 8


def curves_figure(fit: GrowthFit, starts: FloatArray, unit: str) -> Figure:
    by_life = np.argsort([record.cycles[-1] for record in fit.records], kind="stable")

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes = figure.subplots()
        for index in by_life[thinned(len(by_life), 100)]:
            record = fit.records[index]
            shown = thinned(len(record.sizes), 60)
            axes.plot(record.cycles[shown], record.sizes[shown], color=GREY, linewidth=0.4, alpha=0.4)
        for index, colour in zip(by_life[thinned(len(by_life), _MOST_CURVES)], COLOURS, strict=False):
            record = fit.records[index]
            shown, cycles = thinned(len(record.sizes), 30), np.linspace(0, record.cycles[-1], 120)
            with np.errstate(all="ignore"):
                sizes = power_law_size(
                    starts[index], cycles, fit.ln_coefficients[index], fit.exponents[index]
                )
            axes.plot(record.cycles[shown], record.sizes[shown], ".", color=colour)
            axes.plot(cycles, sizes, color=colour, linewidth=1.1)
        largest = max(record.sizes[-1] for record in fit.records)
        axes.set(xlabel="Cycles", ylabel=f"Crack size ({unit})", ylim=(0, 1.08 * largest))

    caption = "Dots are readings, and the line of the same colour is that specimen's fitted law."
    if len(by_life) > _MOST_CURVES:
        caption += f" {_MOST_CURVES} are picked out, from the shortest life to the longest."
    return Figure("growth", "Crack size against cycles", draw, caption)


def rates_figure(law: Law, loading: Loading | None) -> Figure:
    fit, unit = law.fit, law.unit.name

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes = figure.subplots()
        sizes = np.concatenate([record.mid_sizes for record in fit.records])
        rates = np.exp(np.concatenate([record.ln_rates for record in fit.records]))
        shown, span = thinned(len(sizes)), np.geomspace(sizes.min(), sizes.max(), 50)
        fitted = np.exp(law.fixed_ln_coefficient.mean + fit.fixed_exponent * np.log(fit.drive(span)))
        x, line_x = (fit.drive(sizes[shown]), fit.drive(span)) if loading else (sizes[shown], span)
        axes.plot(x, rates[shown], ".", color=GREY, markersize=3, alpha=0.6, label="Measured steps")
        axes.plot(line_x, fitted, color=BLUE, label=f"Median law, m = {fit.fixed_exponent:.3g}")
        label = f"ΔK ({loading.stress_unit.name}√{unit})" if loading else f"Crack size ({unit})"
        axes.set(xlabel=label, ylabel=f"Growth rate ({unit}/cycle)", yscale="log")
        log_axis(axes, "x")
        axes.legend()

    return Figure("rates", "Growth rate", draw, "A power law holds where the points follow a straight line.")


def line_figure(law: Law) -> Figure:
    fit, line = law.fit, law.fit.line
    assert line
    symbol = "ln Q" if law.coefficient == "ln_q" else "ln D"

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes = figure.subplots()
        shown, ends = thinned(len(fit.exponents)), np.array([fit.exponents.min(), fit.exponents.max()])
        axes.plot(fit.exponents[shown], fit.ln_coefficients[shown], ".", color=INK, label="Specimens")
        axes.plot(ends, line.intercept + line.slope * ends, color=BLUE, label="Fitted line")
        axes.set(xlabel="Exponent m", ylabel=symbol)
        axes.legend()

    caption = "The two are tied. Drawing them independently would greatly overstate the scatter in life."
    return Figure("line", f"{symbol} against m", draw, caption)
