"""The tables of a `two-stage` study."""

import math
from dataclasses import replace

import numpy as np

from rbdo.fleet.two_stage.miner import MinerInitiation
from rbdo.studies.kinds.two_stage.findings import Findings
from rbdo.studies.result import Column, Table

_CYCLES = Column("Cycles", format=",.0f")


def tables(found: Findings) -> list[Table]:
    miner = found.study.miner()
    damage = [] if miner is None else [_damage(found, miner)]
    return [_asked(found), *damage, _total_life(found), _growth_life(found), _crack_size(found)]


def _chance(label: str) -> Column:
    return Column(label, format=".3e")


def _reached(found: Findings) -> Column:
    return _chance(f"Reached {found.study.display_unit('query.size', 'mm').show(found.study.query.size)}")


def _asked(found: Findings) -> Table:
    query, reached = found.study.query, found.reached[found.asked]
    columns = [_CYCLES, _chance("Cracked"), _reached(found)]
    values = [np.array(query.cycles), found.detail.initiation.cdf(query.cycles), reached]
    if query.details > 1:
        columns += [Column(f"Count in {query.details:,}", format=",.4g"), Column("Its std", format=",.3g")]
        values += [query.details * reached, np.sqrt(query.details * reached * (1 - reached))]
    if found.fracture is not None:
        columns.append(_chance("Fractured"))
        values.append(found.fracture.critical_size[found.asked])
    note = "The count's standard deviation takes the details as independent." if query.details > 1 else ""
    return Table(
        "exceedance", "Probabilities for one detail", columns, np.column_stack(values).tolist(), note
    )


def _damage(found: Findings, miner: MinerInitiation) -> Table:
    unit, block = found.study.display_unit("initiation.sn_curve.amplitude", "MPa"), miner.block
    stresses = {"Peak": block.peaks, "Trough": block.troughs, "Amplitude at the notch": miner.amplitudes}
    columns = [Column(label, unit.name, ".4g") for label in stresses]
    columns += [
        Column("Cycles", format=",.6g"),
        Column("Mean life", format=".3g"),
        Column("Damage", format=".1%"),
    ]
    values = [unit.from_si(np.array(stress)) for stress in stresses.values()]
    values += [np.array(block.counts), miner.curve.mean_life(miner.amplitudes), miner.damage_shares]
    rows = np.column_stack(values)[np.argsort(-miner.damage_shares, kind="stable")].tolist()
    note = "The amplitude is the fully reversed one that does the same damage."
    return Table("damage", "Damage by load level", columns, rows, note, in_terminal=len(rows) <= 12)


def _total_life(found: Findings) -> Table:
    columns = [_CYCLES, _chance("Cracked"), _reached(found)]
    values = [found.times, found.detail.initiation.cdf(found.times), found.reached]
    if fracture := found.fracture:
        columns += [
            _chance(f"Fractured, by {name}") for name in ("critical size", "toughness", "residual strength")
        ]
        values += [fracture.critical_size, fracture.toughness, fracture.residual_strength]
    return Table(
        "total-life", "Distributions of life", columns, np.column_stack(values).tolist(), in_terminal=False
    )


def _growth_life(found: Findings) -> Table:
    unit, growth = found.study.display_unit("query.size", "mm"), found.detail.growth
    sizes = found.sizes[1:]
    life, rigid = growth.life(sizes), replace(growth, correlation_length=math.inf).life(sizes)
    columns = [
        Column("Crack size", unit.name, ".4g"),
        Column("Mean", "cycles", ",.0f"),
        Column("Std", "cycles", ",.0f"),
    ]
    logs = ("Mean of log₁₀ N", "Std of log₁₀ N", "Std with fully correlated noise")
    columns += [Column(label, format=".4f") for label in logs]
    values = [unit.from_si(sizes), life.mean, life.std]
    values += [value / math.log(10) for value in (life.log_mean, life.log_std, rigid.log_std)]
    return Table(
        "growth-life", "Growth life by size", columns, np.column_stack(values).tolist(), in_terminal=False
    )


def _crack_size(found: Findings) -> Table:
    unit = found.study.display_unit("query.size", "mm")
    columns = [
        Column("Crack size", unit.name, ".4g"),
        *(_chance(f"{time:,.10g} cycles") for time in found.size_times),
    ]
    rows = np.column_stack([unit.from_si(found.sizes), found.size_exceedance.value.T]).tolist()
    note = "The chance of a crack of this size or more. A detail that has not cracked counts as smaller."
    return Table("crack-size", "Distribution of crack size", columns, rows, note, in_terminal=False)
