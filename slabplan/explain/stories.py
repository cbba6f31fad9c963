"""The long answer about one order or one slab."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from slabplan.explain.reasons import Reason, Reasons, missed_by
from slabplan.explain.rule_costs import priced_breaches, rule_outcomes
from slabplan.model.evaluation import RolledCoil
from slabplan.model.matching import NearMiss
from slabplan.model.misfits import Remedy
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.fuel import fuel_cost
from slabplan.model.rules.hold import released
from slabplan.model.rules.shuffles import slabs_to_lift
from slabplan.model.wording import count, duration, some, time_text

#: Only then would it help to let one more slab fit.
_LACK_OF_A_MATCH = "no_fit", "slabs_taken", "orders_complete", "on_hold"


@dataclass
class Story:
    lines: list[str]
    reasons: list[Reason] = field(default_factory=list)
    miss: NearMiss | None = None
    remedies: list[Remedy] = field(default_factory=list)

    def tell(self, reasons: list[Reason]) -> None:
        self.reasons = reasons
        self.lines += [f"Why: {reason.text}" for reason in reasons]

    def suggest(self, miss: NearMiss | None, problem: Problem, among: str) -> None:
        if miss:
            self.miss, self.remedies = miss, miss.remedies(problem)
            pair = f"slab {miss.slab.slab_id} for order {miss.order.order_id}"
            if not any(missed_by(miss) in line for line in self.lines):
                self.lines.append(f"Among {among}, the nearest miss is {pair}: {missed_by(miss)}.")
            self.lines.append(f"To allow {pair}: {'; and '.join(remedy.text for remedy in self.remedies)}.")


def order_story(reasons: Reasons, order: Order) -> Story:
    problem = reasons.problem
    due = "never due" if order.stated_due is None else f"due {time_text(order.stated_due)}"
    strip = f"{order.grade}, {order.width_mm:g} x {order.gauge_mm:g} mm"
    story = Story([f"Order {order.order_id}: {order.quantity_t:g} t of {strip}, {due}."])
    if order.hold:
        story.tell([Reason("on_hold", "It is on hold, so it is left out of the order book.")])
        return story

    outcome = next(each for each in reasons.evaluation.orders if each.order is order)
    state = "complete" if outcome.is_complete else f"{outcome.short_t:,.1f} t short"
    cost = outcome.fulfilment_cost + outcome.lateness_cost
    made = f"The plan makes {outcome.made_t:,.1f} t in {count(len(outcome.coils), 'coil')}, so it is {state}."
    story.lines.append(f"{made} Its shortfall, excess and lateness cost {cost:,.2f}." if cost > 0 else made)
    story.lines += [f"  {_rolled(reasons, coil)}" for coil in outcome.coils]
    story.tell(reasons.of_order(outcome))

    fitting = list(reasons.slabs.fitting(order))
    uses = [reasons.coil_of[slab.slab_id].order.order_id for slab in fitting if slab.slab_id in reasons.coil_of]
    rivals = Counter(order_id for order_id in uses if order_id != order.order_id)
    if fitting:
        others = some((f"{order_id} ({slabs})" for order_id, slabs in rivals.most_common()), 6)
        tally = f"{len(uses) - rivals.total()} rolled for it, {len(fitting) - len(uses)} not rolled"
        story.lines.append(
            f"Slabs that fit: {tally}, {rivals.total()} rolled for other orders{others and ': ' + others}."
        )
    if not outcome.is_complete and story.reasons[0].kind in _LACK_OF_A_MATCH:
        story.suggest(reasons.nearest_slab(order), problem, "the slabs that are not rolled")
    _add_violations(story, reasons, outcome.coils)
    return story


def slab_story(reasons: Reasons, slab: Slab) -> Story:
    problem = reasons.problem
    sizes = f"{slab.width_mm:g} x {slab.thickness_mm:g} mm, {slab.weight_t:g} t"
    ready = (
        f"{'hot' if problem.is_hot(slab) else 'cold'}, ready to roll {time_text(problem.moment(problem.ready_s(slab)))}"
    )
    story = Story([f"Slab {slab.slab_id}: {slab.grade}, {sizes}, {ready}."])
    fitting = [order.order_id for order in reasons.orders.fitting(slab)]
    if fitting:
        story.lines.append(f"It fits {count(len(fitting), 'order')}: {some(fitting, 6)}.")
    if coil := reasons.coil_of.get(slab.slab_id):
        story.lines.append(
            f"It is rolled for order {coil.order.order_id}, at an allocation cost of {coil.allocation_cost:,.2f}:"
        )
        story.lines += [f"  {_rolled(reasons, coil)}", *_heat_and_pile(reasons, coil)]
        _add_violations(story, reasons, [coil])
        return story

    story.lines.append("It is not rolled.")
    story.tell([reasons.of_slab(slab)])
    miss = reasons.nearest_order(slab) if story.reasons[0].kind in _LACK_OF_A_MATCH else None
    if slab.hold and (served := [each.order_id for each in reasons.orders.fitting(released(slab))]):
        story.lines.append(f"Once released, it would fit {count(len(served), 'order')}: {some(served, 6)}.")
        if not (miss and len(miss.misfits) == 1):  # to bend a second rule for it is no help
            story.lines.append("The plan needs it for none of them.")
            return story
    story.suggest(miss, problem, "the orders that are short")
    return story


def _rolled(reasons: Reasons, coil: RolledCoil) -> str:
    late = f", {duration(coil.late_s)} late" if coil.late_s > 0 else ""
    when = time_text(reasons.problem.moment(coil.start_s))
    return f"slab {coil.slab.slab_id}, {coil.coil_t:.1f} t: unit {coil.unit}, position {coil.position}, {when}{late}"


def _heat_and_pile(reasons: Reasons, coil: RolledCoil) -> Iterator[str]:
    problem, slab = reasons.problem, coil.slab
    if problem.has_heat(slab):
        cooling = (
            f"It cools from {problem.heat_c(slab):.0f} to {problem.charge_c(slab, coil.start_s):.0f} °C while it waits"
        )
        cost = fuel_cost(problem, slab, coil.start_s)
        yield f"{cooling}, which costs {cost:,.2f} in fuel." if cost else f"{cooling}."
    if slab.pile_key:
        lifts = slabs_to_lift(problem, (each.slab for each in reasons.evaluation.coils))
        lifted = some((each.slab_id for each in lifts.get(slab.slab_id, ())), 12)
        reached = f"the crane first sets aside {lifted}" if lifted else "it is on top when its turn comes"
        reached = reached if slab.slab_id in lifts else "it is set aside before its turn"
        yield f"It lies in pile {slab.pile}, layer {slab.layer:g}; {reached}."


def _add_violations(story: Story, reasons: Reasons, coils: Sequence[RolledCoil]) -> None:
    places = {(coil.unit, coil.position) for coil in coils}
    broken = (each for each in reasons.evaluation.violations if (each.unit, each.position) in places)
    story.lines += [f"Broken rule {each.rule}: {each.message}" for each in broken]
    for breach, cost in priced_breaches(rule_outcomes(reasons.problem, reasons.evaluation)):
        if (breach.unit, breach.position) in places:
            story.lines.append(f"It pays {cost:,.2f} for the rule {breach.rule}: {breach.message}")
