"""Inputs that are valid, but may not mean what their author thinks."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from rbdo.fleet.simulation.cracking import Cracking, TabulatedExceedance
from rbdo.fleet.simulation.element import Element
from rbdo.fleet.simulation.programme import Fleet, Programme


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(names[:3]) + more


def _above_loads(cracking: Cracking) -> bool:
    loads = cracking.loads
    return isinstance(loads, TabulatedExceedance) and cracking.ultimate.mean > 1.001 * loads.stresses[-1]


def _below_loads(cracking: Cracking) -> bool:
    """Below a stress that is exceeded hourly, the element breaks at once however the table goes on."""
    loads = cracking.loads
    if not isinstance(loads, TabulatedExceedance) or loads.per_hour[0] >= 1:
        return False
    share = cracking.residual.share(np.array(cracking.last_size), cracking.growth.initial_size)
    return bool(share * cracking.ultimate.mean < 0.999 * loads.stresses[0])


def load_table_cautions(elements: Sequence[Element]) -> Iterator[str]:
    """A table of exceedances that does not span the strengths, from the weakest to the ultimate."""
    for leaves, strength, end in (
        (_above_loads, "ultimate strength of {} lies above", "last"),
        (_below_loads, "residual strength of {} falls below", "first"),
    ):
        if names := some_of([element.name for element in elements if leaves(element.cracking)]):
            yield (
                f"The {strength.format(names)} the table of loads, so the failure rate rests on carrying on "
                f"its {end} two rows. Extend the table to that stress."
            )


def input_cautions(
    key: str, programme: Programme, elements: Sequence[Element], fleet: Fleet
) -> Iterator[str]:
    def those(applies: Callable[[Element], object]) -> str:
        return some_of([element.name for element in elements if applies(element)])

    def sought(element: Element, defect: str) -> bool:
        return any(
            check and getattr(check.look, defect) for check in programme.checks[element.lowest_check :]
        )

    if names := those(lambda element: not sought(element, "cracks")):
        yield f"{key}: no periodic check looks for cracks in {names}."
    if names := those(lambda element: element.corrosion and not sought(element, "corrosion")):
        yield f"{key}: no periodic check looks for corrosion in {names}."
    modifications = programme.modifications
    free = those(lambda e: e.costs.repair and not (e.costs.development or e.costs.installation))
    if modifications.from_service and free:
        yield (
            f"A modification of {free} costs nothing, so the first fatigue crack found calls for one. "
            "Give development_cost and installation_cost, or set modifications.from_service = false."
        )
    if names := those(lambda element: abs(element.growth_scatter.mean - 1) > 0.05):
        yield f"growth_scatter multiplies the growth rate, but its mean is not 1 in {names}."
    level = modifications.retrofit_at
    if fleet.fatigue_test and level is not None and not programme.checks[level]:
        yield f"{key} has no {level.name} check, so a retrofit is installed only with a repair."
    if not programme.d and programme.c and max(programme.c.lengthen) > 0:
        yield f"{key} has no D check, so there are no rounds and the C interval never lengthens."
    for name, check in (("C", programme.c), ("D", programme.d)):
        if check and check.interval > check.longest:
            yield f"{key}.{name}.interval is above its longest. It is used as given, and never lengthens."
        if check and check.interval < check.shortest:
            yield f"{key}.{name}.interval is below its shortest. It is used as given, and never shortens."
