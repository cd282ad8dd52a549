"""The figures of a `two-stage` study, after those of Liao, Xu and Yang."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from rbdo.studies.kinds.two_stage.findings import Findings
from rbdo.studies.reports import style
from rbdo.studies.result import Figure, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def figures(found: Findings, tables: list[Table]) -> list[Figure]:
    table = {table.name: table for table in tables}
    drawings = [
        (_total_life, "total-life", "total-life", "Initiation and total life", "Figs. 7, 8, 13 and 14"),
        (
            _fracture,
            "total-life",
            "fracture",
            "Probability of fracture, by each criterion",
            "Figs. 15 and 16",
        ),
        (_crack_size, "crack-size", "crack-size", "Crack size at each time", "Eqs. 25 and 26"),
        (_growth_life, "growth-life", "growth-life", "Growth life to several sizes", "Fig. 9"),
        (_scatter, "growth-life", "growth-scatter", "Mean and scatter of the growth life", "Figs. 10 and 11"),
    ]
    return [
        Figure(name, title, partial(draw, found, table[source]), f"After {place} of Liao, Xu and Yang.")
        for draw, source, name, title, place in drawings
        if (name != "fracture" or found.fracture) and table[source].rows
    ]


def _total_life(found: Findings, table: Table, canvas: "Canvas") -> None:
    ax = canvas.subplots()
    cycles, *chances = np.array(table.rows).T
    for column, chance in zip(table.columns[1:4], chances, strict=False):
        ax.plot(cycles, chance, label=column.label.partition(",")[0])
    ax.plot(cycles[found.asked], found.reached[found.asked], "o", color=style.ORANGE)
    ax.set(xlabel="Cycles", ylabel="Probability", ylim=(-0.02, 1.02))
    ax.legend(loc="lower right")


def _fracture(found: Findings, table: Table, canvas: "Canvas") -> None:
    ax, limit = canvas.subplots(), found.study.service.max_pf
    cycles, *chances = np.array(table.rows).T
    lowest = min(1e-7, (limit or 1.0) / 100)
    for column, chance, line in zip(table.columns[3:], chances[2:], ("-", "x", "+"), strict=True):
        label = column.label.removeprefix("Fractured, by ").capitalize()
        ax.semilogy(cycles, np.maximum(chance, lowest / 10), line, label=label)
    if limit is not None:
        ax.axhline(limit, label="Limit", **style.LIMIT)
        ax.axvline(max(found.study.query.cycles), label="Judged here", **style.EVENT)
    ax.set(xlabel="Cycles", ylabel="Probability of fracture", ylim=(lowest, 1.5))
    ax.legend(loc="lower right")


def _crack_size(found: Findings, table: Table, canvas: "Canvas") -> None:
    ax = canvas.subplots()
    sizes, *chances = np.array(table.rows).T
    highest = max(float(np.max(chances)), 1e-20)
    lowest = max(float(np.min(chances)) / 3, highest * 1e-8)
    for column, chance in reversed(list(zip(table.columns[1:], chances, strict=True))):
        ax.semilogy(sizes, np.maximum(chance, lowest / 10), label=column.label)
    ax.axvline(found.study.display_unit("query.size", "mm").from_si(found.study.query.size), **style.EVENT)
    ax.set(
        xlabel=table.columns[0].heading, ylabel="Probability of this size or more", ylim=(lowest, 2 * highest)
    )
    canvas.legend(loc="outside right upper")


def _growth_life(found: Findings, table: Table, canvas: "Canvas") -> None:
    ax, unit = canvas.subplots(), found.study.display_unit("query.size", "mm")
    initial, last = found.study.initiation.size, found.study.query.size
    sizes = initial + ((last if last > initial else found.sizes[-1]) - initial) * np.array(
        [0.05, 0.15, 0.4, 1.0]
    )
    life = found.detail.growth.life(sizes)
    cycles = np.linspace(0.0, 1.05 * np.exp(life.log_mean + 3 * life.log_std).max(), 400)
    ax.plot(cycles, life.cdf(cycles[:, None]), label=[f"To {unit.show(size, '.3g')}" for size in sizes])
    ax.set(xlabel="Cycles after initiation", ylabel="Probability")
    ax.legend(loc="lower right")


def _scatter(found: Findings, table: Table, canvas: "Canvas") -> None:
    left, right = canvas.subplots(1, 2, sharex=True)
    sizes, _, _, mean, std, correlated = np.array(table.rows).T
    left.plot(sizes, mean)
    right.plot(sizes, correlated, "--", color=style.ORANGE, label="Fully correlated noise")
    right.plot(sizes, std, color=style.BLUE, label="This study")
    no_noise = np.full_like(sizes, found.detail.growth.ln_coefficient_std / math.log(10))
    right.plot(sizes, no_noise, ":", color=style.GREEN, label="No noise")
    left.set(xlabel=table.columns[0].heading, ylabel=table.columns[3].label)
    right.set(xlabel=table.columns[0].heading, ylabel=table.columns[4].label, ylim=(0, None))
    right.legend(loc="lower right")
