"""The unit on the rolls cannot start later, so it must not wait long for a coil."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledUnit
from slabplan.model.rule_kinds import Breach, UnitRule
from slabplan.model.wording import brief, duration, time_text


def check(problem: BaseProblem, unit: RolledUnit) -> Iterator[Breach]:
    clock, waited_s = problem.clock, 0
    from_s = clock.after_wait_s(unit.state.free_at_s, unit.wait_until)
    for coil in unit.coils if unit.state.is_running else ():
        earliest_s = clock.earliest_s(coil.slab, coil.order)
        if not coil.is_frozen:
            waited_s += max(0, earliest_s - clock.clear_of_stops(from_s, coil.end_s - coil.start_s))
        if waited_s > clock.max_pause_s:
            yield Breach(
                f"it is not ready until {time_text(clock.moment(earliest_s))}, so the unit on the rolls has waited "
                f"{duration(waited_s)} by then, and mill.max_pause_min is {brief(problem.settings.mill.max_pause_min)}",
                coil,
            )
            return
        from_s = coil.end_s


DEFINITION = UnitRule(
    name="pause",
    meaning="The unit on the rolls waits for slabs that are not ready for at most `mill.max_pause_min` in all. "
    "Stops and frozen coils do not count. Any other unit starts late enough.",
    check=check,
    is_minimum=False,
)
