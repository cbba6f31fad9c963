"""An answer to an inquiry, as lines of text."""

from collections import Counter
from collections.abc import Iterator

from slabplan.explain.obstacles import Breaks, NoTime
from slabplan.explain.promises import Answer
from slabplan.explain.words.obstacles import IN_THE_WAY, obstacle_text, payer_text, payers_text
from slabplan.fitting.proof import Proof
from slabplan.fitting.search import Given
from slabplan.model.evaluation import RolledCoil
from slabplan.model.plan import Plan
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.wording import count, duration, some, time_text

#: So many of an order's coils are listed one by one. More are told by the unit.
COILS_LISTED = 8


def heading_lines(given: Given, as_opened: Plan) -> Iterator[str]:
    clock, frozen = given.problem.clock, given.freeze.coils
    plan = f"The plan runs from {time_text(given.problem.start)} to {time_text(clock.end)}."
    if frozen:
        until = time_text(clock.moment(given.evaluation.coils[frozen - 1].end_s))
        plan += f" It is frozen until {until}, for {count(frozen, 'coil')}."
    yield plan
    kept = set(given.plan.coils)
    if lost := [coil.slab_id for coil in as_opened.coils if coil not in kept]:
        yield f"It is taken without {count(len(lost), 'coil')} that the rules no longer allow: {some(lost)}."
    if broken := given.evaluation.violations:
        yield f"It breaks {some(each.rule for each in broken)} as it stands, so an answer must mend that as well."


def reason_text(answer: Answer) -> str:
    """The verdict, and what stands in the way of a better one."""
    return " ".join([_verdict(answer), *_in_the_way(answer)])


def answer_lines(answer: Answer) -> Iterator[str]:
    order, proof = answer.order, answer.attempt.proof
    wish = "as soon as can be" if order.stated_due is None else f"wished for by {time_text(order.stated_due)}"
    strip = f"{order.quantity_t:,g} t of {order.grade}, {order.width_mm:g} x {order.gauge_mm:g} mm"
    yield f"{'Inquiry' if answer.is_new else 'Order'} {order.order_id}: {strip}, {wish}."
    yield from (f"  {line}" for line in (_verdict(answer), *_in_the_way(answer)))
    if proof and proof.plan != proof.given:
        yield from (f"  {line}" for line in (*_coils(proof), *_to_cast(proof), *_changes(answer, proof)))


def _verdict(answer: Answer) -> str:
    proof, clock = answer.attempt.proof, answer.given.problem.clock
    if proof is None:
        return f"No: no way was found to roll it before the plan ends, {time_text(clock.end)}."
    done, safe = (time_text(clock.moment(at_s)) for at_s in (proof.done_s, clock.safe_s(proof.done_s)))
    done += f" (by {safe} nine times in ten)" * (safe != done)
    if proof.plan == proof.given:
        return f"{'Yes' if answer.is_met else 'Not by then'}: the plan as it stands has it done by {done}."
    cast = len(new_to_cast(proof))
    source = f"with {count(cast, 'slab')} to cast" if cast else "from stock"
    source += f", if {count(len(proof.payers), 'other order')} may pay" * bool(proof.payers)
    if answer.order.due is None:
        return f"Yes: the soonest found is {done}, {source}."
    if answer.is_met:
        is_at_risk = clock.safe_s(proof.done_s) > clock.due_s(answer.order)
        return f"Yes: it can be done by {done}, {source}.{' A usual delay could make it late.' * is_at_risk}"
    late = duration(clock.past_due_s(answer.order, proof.done_s))
    return f"Not by then. The soonest found is {done}, {late} later, {source}."


def _in_the_way(answer: Answer) -> Iterator[str]:
    problem = answer.given.problem
    if answer.attempt.proof is None and (broken := answer.given.evaluation.violations):
        yield f"The plan itself breaks {broken[0].rule} ({broken[0].message}). Run replan first."
        return
    for obstacle in answer.obstacles:
        yield f"{IN_THE_WAY[obstacle.kind]} in the way: {obstacle_text(problem, obstacle)}."
    if answer.give_way:
        aim = (
            "For the date wished for" if problem.clock.due_s(answer.order) <= problem.clock.horizon_s else "To roll it"
        )
        yield f"{aim}, these would have to give way, as --displace lets them: {payers_text(answer.give_way)}."
    elif any(isinstance(obstacle, Breaks | NoTime) for obstacle in answer.obstacles):
        yield "No order was found whose giving way would help."
    if answer.longer:
        horizon_h, _, proof = answer.longer
        cast = len(new_to_cast(proof))
        done = time_text(proof.problem.clock.moment(proof.done_s)) + f", with {count(cast, 'slab')} to cast" * bool(
            cast
        )
        yield f"With --set plan.horizon_h={horizon_h:g} it can be done by {done}."


def new_to_cast(proof: Proof) -> list[RolledCoil]:
    coils = proof.evaluation.coils
    return [coil for coil in coils if coil.slab.is_to_cast and coil.slab.slab_id not in proof.given.to_cast]


def _coils(proof: Proof) -> Iterator[str]:
    coils, moment, had = proof.outcome.coils, proof.problem.clock.moment, proof.given.placings
    units = {unit.number: unit for unit in proof.evaluation.units}
    yield f"It gets {proof.outcome.made_t:,.1f} t in {count(len(coils), 'coil')}:"
    for coil in coils if len(coils) <= COILS_LISTED else ():
        was = had.get(coil.slab.slab_id)
        taken = f", taken from order {was.order_id}" if was and was.order_id != proof.order_id else ""
        place = f"unit {units[coil.unit].label}, position {coil.position}, {time_text(moment(coil.start_s))}"
        yield f"  slab {coil.slab.slab_id}, {coil.coil_t:.1f} t: {place}{taken}"
    for number, many in Counter(coil.unit for coil in coils).items() if len(coils) > COILS_LISTED else ():
        first = next(coil for coil in coils if coil.unit == number)
        yield f"  {count(many, 'coil')} in unit {units[number].label}, from {time_text(moment(first.start_s))}"


def _to_cast(proof: Proof) -> Iterator[str]:
    kinds: dict[tuple[str, str], list[RolledCoil]] = {}
    for coil in new_to_cast(proof):
        slab = coil.slab
        kind = f"{slab.grade}, {slab.width_mm:g} x {slab.thickness_mm:g} mm, {slab.weight_t:g} t"
        kinds.setdefault((kind, coil.order.order_id), []).append(coil)
    for (kind, order_id), coils in kinds.items():
        by = time_text(proof.problem.clock.needed_by(coils[0].start_s, coils[0].order))
        first = "at hand" if len(coils) == 1 else "the first at hand"
        yield f"To cast for {order_id}: {count(len(coils), 'slab')} of {kind}, {first} by {by}."


def _changes(answer: Answer, proof: Proof) -> Iterator[str]:
    new_units = len(proof.plan.units) - len(proof.given.units)
    more = f", gets {count(new_units, 'more roll change')}" if new_units > 0 else ""
    cost = f"costs {proof.extra_cost:,.2f} more" if proof.extra_cost >= 0 else f"costs {-proof.extra_cost:,.2f} less"
    yield f"The plan has {proof.changed:,} of its coils changed{more}, and {cost}."
    if dearer := [f'{rise:,.0f} for "{name}"' for name, rise in proof.dearer_rules.items()]:
        yield f"Your habits and rules charge more: {some(dearer)}."
    had, now, units = proof.given.placings, proof.plan.placings, proof.evaluation.units
    known = {unit.unit_id for unit in proof.before.units}
    for unit in [unit for unit in units if unit.unit_id not in known][:COILS_LISTED]:
        stock = f", after {count(unit.missing_warmup, 'warm-up slab')} from stock" * bool(unit.missing_warmup)
        start = time_text(proof.problem.clock.moment(unit.start_s))
        yield f"Unit {unit.label} is new. It starts {start} and rolls {count(len(unit.coils), 'coil')}{stock}."
    kept = (key for key in answer.attempt.moved if key in now and now[key].order_id == had[key].order_id)
    if moved := [
        f"{key} to unit {units[now[key].unit - 1].label}" for key in kept if had[key].order_id != proof.order_id
    ]:
        yield f"Moved: {some(moved, 6)}."
    if stand_ins := [f"{slab_id} for {order_id}" for slab_id, order_id in proof.stand_ins]:
        yield f"Substitutes: {some(stand_ins, 6)}."
    before = {each.order.order_id: each for each in proof.before.orders}
    for order_id in answer.given.held_to:
        if (done_s := proof.outcomes[order_id].coils[-1].end_s) > before[order_id].coils[-1].end_s:
            yield f"{order_id} is now done by {time_text(proof.problem.clock.moment(done_s))}, which is still in time."
    yield from (f"It is paid for by order {payer_text(payer)}." for payer in proof.payers)
    if not proof.payers:
        yield "No other order gets more tonnes short or late."
    if later := [f"{order_id} by {duration(later_s)}" for order_id, later_s in proof.later_s.items()]:
        yield f"These are late already, and get later: {some(later, 6)}."


def next_steps(answers: list[Answer], file: str | None) -> Iterator[str]:
    """For the answers that one plan proves, which was written to `file`."""
    proofs = [(answer, proof) for answer in answers if (proof := answer.attempt.proof)]
    if not proofs or proofs[-1][1].plan == answers[0].given.plan:
        return
    if file is None:
        yield "Nothing has been changed. To keep an answer, ask again with -o FILE."
        return
    yield f"In {file}, the coils of {some((answer.order.order_id for answer, _ in proofs), 6)} are pinned. Next:"
    if new := [answer.order.order_id for answer, _ in proofs if answer.is_new]:
        is_hard = are_due_dates_hard(answers[0].given.problem) and not all(answer.is_met for answer, _ in proofs)
        due = ", and with the date promised as due" * is_hard
        yield f"  Add {some(new, 6)} to the order book under the same id{due}, or else replan drops those coils."
    if any(new_to_cast(proof) for _, proof in proofs):
        yield "  Ask the caster for the slabs, and list them in the slabs file with their available_at and planned_id."
    yield f"  Run your replan line with --from {file}: at once, if the order is to be rolled before the next run."
