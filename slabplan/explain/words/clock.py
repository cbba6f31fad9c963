"""What there is to say about a plan's times."""

from slabplan.explain.standstills import LONG_IDLE_S, Standstill
from slabplan.model.problem import Problem
from slabplan.model.wording import brief, duration, time_text


def standstill_text(problem: Problem, standstill: Standstill) -> str:
    (start_s, end_s), at = standstill.span, problem.clock.moment
    place = f"{'after the roll change and ' * (standstill.unit > 1)}before unit {standstill.unit_label}"
    if standstill.position:
        place = f"in unit {standstill.unit_label}, before position {standstill.position}"
    when = f"{duration(end_s - start_s)} from {time_text(at(start_s))}"
    is_partly_stopped = standstill.stopped_s and standstill.cause != "stop"
    stopped = f" For {duration(standstill.stopped_s)} of that time it is stopped anyway." if is_partly_stopped else ""
    return f"The mill stands for {when}, {place}. {_cause(problem, standstill)}{stopped}"


def _cause(problem: Problem, standstill: Standstill) -> str:
    clock, (start_s, end_s) = problem.clock, standstill.span
    if coil := standstill.coil:
        until = time_text(clock.moment(clock.earliest_s(coil.slab, coil.order)))
        if standstill.cause == "order":
            return (
                f"It waits for order {coil.order.order_id}, at position {coil.position}, whose not_before is {until}."
            )
        return f"It waits for slab {coil.slab.slab_id}, at position {coil.position}, which is ready to roll at {until}."
    if standstill.cause == "stop":
        idle_s, most = end_s - start_s - standstill.stopped_s, brief(problem.settings.mill.max_pause_min)
        waits = f"It waits for {' and '.join(standstill.names) or 'a stop'}."
        if standstill.position or idle_s < LONG_IDLE_S:
            return waits
        return (
            f"{waits} For {duration(idle_s)} of that time it could roll, but the unit would then pause for longer than "
            f"mill.max_pause_min, which is {most}."
        )
    if standstill.cause == "rule":
        rules = " and ".join(f'"{name}"' for name in standstill.names)
        return f"It waits for hours that suit the rule{'s' * (len(standstill.names) > 1)} {rules}."
    if standstill.cause == "planner":
        return "It waits for the time that a planner wrote in wait_until."
    return "It waits for the time in wait_until, though no rule gains by that now."
