"""Block 8: a modification from service experience, when it costs less than carrying on."""

from rbdo.fleet.simulation.events import Origin, Reason
from rbdo.fleet.simulation.fatigue_test import develop_modification, lead_time, order_retrofit
from rbdo.fleet.simulation.standards import hours_flown
from rbdo.fleet.simulation.state import MAX_STANDARDS, NEVER, C, D, Record, Run, rule


@rule
def book_fatigue_crack(run: Run, plane: Record, now: float) -> None:
    """Only fatigue cracks argue for a modification, which does nothing for damage or production defects."""
    if plane.origin == Origin.FATIGUE.value:
        standard = run.standards[plane.standard]
        standard.spent += run.element.repair_cost
        standard.review = True
        run.fleet.response = now


@rule
def _extra_check_cost(run: Run, number: int) -> float:
    """Per flight hour, of checking more often than the programme first did."""
    cost = 0.0
    for level in range(max(run.element.lowest_check, C), D + 1):
        extra = 1.0 / run.clocks[2 * number].interval[level] - 1.0 / run.plan.interval[level]
        cost += max(extra, 0.0) * run.element.check_cost[level] * (run.plan.sampling if level == D else 1.0)
    return cost


@rule
def cost_of_carrying_on(run: Run, number: int, now: float) -> float:
    """Repairs and extra inspections, at their rate so far, over the hours that a modification would cover."""
    standard, newest = run.standards[number], run.fleet.standards - 1
    start = now + lead_time(run) if number == newest else max(run.standards[newest].available, now)
    hours = max(standard.retirement_sum - standard.members * start, 0.0)
    if number == newest:
        hours += (len(run.aircraft) - run.fleet.delivered) * run.plan.service_life
    return float(hours * (standard.spent / hours_flown(standard, now) + _extra_check_cost(run, number)))


@rule
def cost_of_modifying(run: Run, number: int) -> float:
    """Installation on the aircraft in service, and development unless a newer standard exists already."""
    development = run.element.development_cost if number == run.fleet.standards - 1 else 0.0
    return float(development + run.standards[number].members * run.element.installation_cost)


@rule
def review_costs(run: Run, now: float) -> bool:
    """Weigh each standard that has just cracked in service. Say whether a retrofit was ordered."""
    ordered = False
    for number in range(run.fleet.standards):
        standard = run.standards[number]
        due = standard.review and run.plan.from_service and standard.retrofit_from == NEVER
        standard.review = False
        if not (due and cost_of_modifying(run, number) < cost_of_carrying_on(run, number, now)):
            continue
        if number == run.fleet.standards - 1:
            if run.fleet.standards == MAX_STANDARDS:
                continue
            develop_modification(run, Reason.SERVICE_COST.value, now)
        order_retrofit(run, number, Reason.SERVICE_COST.value, now)
        ordered = True
    return ordered
