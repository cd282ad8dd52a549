"""Inputs that are valid, but may not mean what their author thinks."""

from collections.abc import Callable, Iterator, Sequence

from rbdo.fleet.simulation.element import Element
from rbdo.fleet.simulation.programme import Fleet, Programme


def some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(names[:3]) + more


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
