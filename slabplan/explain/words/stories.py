"""A story as lines of text."""

from collections import Counter
from collections.abc import Iterator

from slabplan.explain.safe_times import safe_times
from slabplan.explain.stories import GoneStory, OrderStory, SlabStory, Story
from slabplan.explain.words.novelties import novelty_text
from slabplan.explain.words.reasons import missed_by, reason_text
from slabplan.explain.words.room import room_lines
from slabplan.model.evaluation import RolledCoil
from slabplan.model.problem import Problem
from slabplan.model.rules.fuel import fuel_cost
from slabplan.model.wording import count, duration, some, time_text


def story_lines(problem: Problem, story: OrderStory | SlabStory | GoneStory) -> list[str]:
    if isinstance(story, GoneStory):
        return list(_of_gone(story))
    lines = list(_of_order(problem, story) if isinstance(story, OrderStory) else _of_slab(problem, story))
    if miss := story.miss:
        among = "the slabs that are not rolled" if isinstance(story, OrderStory) else "the orders that are short"
        pair = f"slab {miss.slab.slab_id} for order {miss.order.order_id}"
        if not any(missed_by(miss) in line for line in lines):
            lines.append(f"Among {among}, the nearest miss is {pair}: {missed_by(miss)}.")
        lines.append(f"To allow {pair}: {'; and '.join(remedy.text for remedy in story.remedies)}.")
    for breach, cost in story.breaches:
        subject = "Broken rule" if cost is None else f"It pays {cost:,.2f} for the rule"
        lines.append(f"{subject} {breach.rule}: {breach.message}")
    lines += [f"No precedent for slab {coil.slab.slab_id}: {novelty_text(novelty)}" for coil, novelty in story.flags]
    return [*lines, *room_lines(problem, story.room)] if isinstance(story, OrderStory) and story.room else lines


def _of_order(problem: Problem, story: OrderStory) -> Iterator[str]:
    order = story.order
    due = "never due" if order.stated_due is None else f"due {time_text(order.stated_due)}"
    strip = f"{order.grade}, {order.width_mm:g} x {order.gauge_mm:g} mm"
    yield f"Order {order.order_id}: {order.quantity_t:g} t of {strip}, {due}."
    if outcome := story.outcome:
        state = "complete" if outcome.is_complete else f"{outcome.short_t:,.1f} t short"
        cost = outcome.fulfilment_cost + outcome.lateness_cost
        made = f"The plan makes {outcome.made_t:,.1f} t in {count(len(outcome.coils), 'coil')}, so it is {state}."
        yield f"{made} Its shortfall, excess and lateness cost {cost:,.2f}." if cost > 0 else made
        yield from (_rolled(problem, coil) for coil in outcome.coils)
        if (times := safe_times(problem, outcome)) and times.safe_s > times.done_s:
            done, safe = (time_text(problem.clock.moment(at_s)) for at_s in times[:2])
            risk = " It is due between the two, so it is at risk." * times.is_at_risk
            yield f"It is done by {done} as planned, and by {safe} nine times in ten.{risk}"
    yield from _why(story)
    if takers := story.takers:
        rivals = Counter({key: slabs for key, slabs in takers.items() if key not in (None, order.order_id)})
        others = some((f"{order_id} ({slabs})" for order_id, slabs in rivals.most_common()), 6)
        tally = f"{takers[order.order_id]} rolled for it, {takers[None]} not rolled"
        yield f"Slabs that fit: {tally}, {rivals.total()} rolled for other orders{others and ': ' + others}."
        if story.outcome and story.outcome.short_t and not takers[None] and not story.miss:
            instead = ", or raise its priority to take them from those orders" * bool(rivals)
            yield f"They are used up. Ask the caster for more, as the sheet To cast says{instead}."


def _of_slab(problem: Problem, story: SlabStory) -> Iterator[str]:
    slab, coil, clock = story.slab, story.coil, problem.clock
    sizes = f"{slab.width_mm:g} x {slab.thickness_mm:g} mm, {slab.weight_t:g} t"
    ready = f"{'hot' if problem.is_hot(slab) else 'cold'}, ready to roll {time_text(clock.moment(clock.ready_s(slab)))}"
    yield f"Slab {slab.slab_id}: {slab.grade}, {sizes}, {ready}."
    orders = f"{count(len(story.fits), 'order')}: {some(story.fits, 6)}"
    if story.fits and not slab.hold:
        yield f"It fits {orders}."
    if coil:
        yield f"It is rolled for order {coil.order.order_id}, at an allocation cost of {coil.allocation_cost:,.2f}:"
        yield _rolled(problem, coil)
        yield from _heat_and_pile(problem, story, coil)
        return
    yield "It is not rolled."
    yield from _why(story)
    if story.fits and slab.hold:
        yield f"Once released, it would fit {orders}."
        if not story.miss:
            yield "The plan needs it for none of them."


def _of_gone(story: GoneStory) -> Iterator[str]:
    subject = f"{'Order' if story.of_order else 'Slab'} {story.name}"
    if not story.coils:
        yield f"{subject} is closed: its row in the orders file has nothing left to roll."
        return
    yield f"{subject} is no longer open in today's files. The plan had:"
    for coil, unit, start in story.coils:
        yield f"  slab {coil.slab_id} for order {coil.order_id}: unit {unit}{f', {time_text(start)}' if start else ''}"


def _why(story: Story) -> Iterator[str]:
    return (f"Why: {reason_text(reason)}" for reason in story.reasons)


def _rolled(problem: Problem, coil: RolledCoil) -> str:
    late = f", {duration(problem.clock.past_due_s(coil.order, coil.end_s))} late" if coil.late_s > 0 else ""
    shift = problem.clock.shift_at(coil.start_s)
    when = time_text(problem.clock.moment(coil.start_s)) + (f", {shift} shift" if shift else "")
    return f"  slab {coil.slab.slab_id}, {coil.coil_t:.1f} t: unit {coil.unit}, position {coil.position}, {when}{late}"


def _heat_and_pile(problem: Problem, story: SlabStory, coil: RolledCoil) -> Iterator[str]:
    slab = coil.slab
    if problem.has_heat(slab):
        temperatures = f"{problem.heat_c(slab):.0f} to {problem.charge_c(slab, coil.start_s):.0f} °C"
        cost = fuel_cost(problem, slab, coil.start_s)
        yield f"It cools from {temperatures} while it waits{f', which costs {cost:,.2f} in fuel' if cost else ''}."
    if slab.pile_key:
        lifted = some((each.slab_id for each in story.lifted or ()), 12)
        reached = f"the crane first sets aside {lifted}" if lifted else "it is on top when its turn comes"
        reached = "it is set aside before its turn" if story.lifted is None else reached
        yield f"It lies in pile {slab.pile}, layer {slab.layer:g}; {reached}."
