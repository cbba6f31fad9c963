"""The mill's own rules for CP-SAT. Km and tonnes are rounded down, and each limit leaves room for that."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.breaches import beyond_limits, own_jump
from slabplan.model.own_rules.cells import Cells, Value, column_key, sameness
from slabplan.model.own_rules.kinds import (
    AnyRule,
    ApartRule,
    Counted,
    MatchRule,
    QuotaRule,
    RunRule,
    StepRule,
    WindowRule,
)
from slabplan.model.plan import size_of
from slabplan.model.records import Order, Slab
from slabplan.model.strips import strip_of
from slabplan.search.exact.network import Slot
from slabplan.search.exact.variables import FINE, MOST_KM, Link, Variable, Variables, down, up


def state_own_rules(plan: Variables) -> None:
    for rule in plan.settings.rules:
        if isinstance(rule, WindowRule):
            _window(plan, rule)
        elif isinstance(rule, ApartRule):
            _apart(plan, rule)
        elif isinstance(rule, StepRule):
            _jump(plan, rule)
        elif isinstance(rule, MatchRule):
            _match(plan, rule)
        elif isinstance(rule, QuotaRule) and rule.per == "plan":
            _plan_quota(plan, rule)
        elif isinstance(rule, RunRule | QuotaRule):
            _totals(plan, rule)


def _cells(plan: Variables, slab: Slab, order: Order) -> Cells:
    return plan.problem.rulebook.cells(order) + plan.problem.rulebook.cells(slab)


def _chosen(plan: Variables, rule: AnyRule, key: str = "coils") -> dict[Slot, Variable]:
    flags = plan.flags()
    for slot in plan.slots:
        slabs = (
            slab for slab in slot.slabs if plan.problem.rulebook.chooses(rule, _cells(plan, slab, slot.order), key)
        )
        plan.model.add(flags[slot] == sum(plan.takes[slot][slab.slab_id] for slab in slabs))
    return flags


def _sizes(plan: Variables, measure: Counted) -> dict[Slot, Variable]:
    return plan.of_slabs(lambda slab, order: down(size_of(strip_of(plan.problem, slab, order), measure)))


def _chosen_sizes(plan: Variables, rule: RunRule | QuotaRule) -> tuple[dict[Slot, Variable], int]:
    """0 for a coil that is not chosen; and the most that they can add up to."""

    def size(slab: Slab, order: Order) -> int:
        strip = strip_of(plan.problem, slab, order)
        return down(size_of(strip, rule.measure)) * plan.problem.rulebook.chooses(rule, strip.cells)

    return plan.of_slabs(size), sum(max(size(slab, slot.order) for slab in slot.slabs) for slot in plan.slots)


def _unless_paid(plan: Variables, rule: AnyRule) -> list[Variable]:
    """The conditions under which one coil must keep the rule."""
    if rule.cost is None:
        return []
    paid = plan.flag()
    plan.charge(rule.cost, paid)
    return [~paid]


def _slack(plan: Variables) -> int:
    return len(plan.slots) + up(TOLERANCE)


def _window(plan: Variables, rule: WindowRule) -> None:
    for slot, chosen in _chosen(plan, rule).items():
        ends_km, position = plan.unit_km[slot], plan.position[slot]
        limits = [
            ends_km - plan.km[slot] >= down(min(rule.from_km or 0, MOST_KM)) - _slack(plan),
            ends_km <= up((MOST_KM if rule.to_km is None else min(rule.to_km, MOST_KM)) + TOLERANCE),
            position >= (rule.from_position or 1),
            position <= (rule.to_position or len(plan.slots)),
        ]
        conditions = [chosen, *_unless_paid(plan, rule)]
        for limit in limits:
            plan.model.add(limit).only_enforce_if(conditions)


def _apart(plan: Variables, rule: ApartRule) -> None:
    """Each coil passes on to the next how much distance is still owed."""
    model, sizes = plan.model, _sizes(plan, rule.measure)
    distance = max(0, down(min(rule.distance, MOST_KM)) - _slack(plan))
    firsts, thens = _chosen(plan, rule, "first"), _chosen(plan, rule, "then")
    conditions = {slot: _unless_paid(plan, rule) for slot in plan.slots}
    for earlier, later in [(firsts, thens), (thens, firsts)][: 1 + rule.both_ways]:
        owed = plan.wholes(0, distance)
        for before, after, made in plan.links:
            model.add(owed[after] >= distance).only_enforce_if(made, earlier[before])
            model.add(owed[after] >= owed[before] - sizes[before]).only_enforce_if(made)
        for slot in plan.slots:
            model.add(owed[slot] == 0).only_enforce_if(later[slot], *conditions[slot])


def _having(plan: Variables, column: str | None) -> dict[Slot, dict[Value, Variable]]:
    """For each value that a slot's coil can have in the column, whether it does."""
    having = {}
    for slot in plan.slots:
        ways = defaultdict(list)
        for slab in slot.slabs:
            value = dict(_cells(plan, slab, slot.order)).get(column_key(column or ""))
            ways[value].append(plan.takes[slot][slab.slab_id])
        having[slot] = {value: plan.flag() for value in ways}
        for value, flag in having[slot].items():
            plan.model.add(flag == sum(ways[value]))
    return having


def _pairs(having: dict[Slot, dict[Value, Variable]], link: Link) -> Iterator[tuple[Value, Value, list[Variable]]]:
    """The values on both sides of a link, and the conditions for it to be made with them."""
    for (before, had), (after, has) in product(having[link.before].items(), having[link.after].items()):
        yield before, after, [link.made, had, has]


def _jump(plan: Variables, rule: StepRule) -> None:
    chosen, having = _chosen(plan, rule), _having(plan, rule.column)
    paid: dict[tuple[Slot, float], Variable] = {}
    for link in plan.links:
        for before, after, conditions in _pairs(having, link):
            jump, ways_out = own_jump(rule, before, after), [~each for each in (*conditions, chosen[link.after])]
            if jump and jump.is_forbidden and rule.is_hard:
                plan.model.add_bool_or(ways_out)
            elif jump and (price := jump.cost + jump.is_forbidden * (rule.cost or 0)):
                if (link.after, price) not in paid:
                    paid[link.after, price] = plan.flag()
                    plan.charge(price, paid[link.after, price])
                plan.model.add_bool_or([*ways_out, paid[link.after, price]])


def _match(plan: Variables, rule: MatchRule) -> None:
    """No slot has a slab that a hard one bars."""
    for slot in plan.slots:
        for slab in slot.slabs:
            if rule.cost and plan.problem.rulebook.is_unmet(rule, _cells(plan, slab, slot.order)):
                plan.charge(rule.cost, plan.takes[slot][slab.slab_id])


def _limit(plan: Variables, rule: RunRule | QuotaRule, total: Variable, most: int, conditions: list[Variable]) -> None:
    """`total` is at `most` so large."""
    least = down(min(rule.min or 0, MOST_KM))
    beyond = plan.whole(0, 0) if rule.cost is None else plan.charged(rule.cost / FINE, max(least, most))
    plan.model.add(total + beyond >= least - _slack(plan)).only_enforce_if(conditions)
    if rule.max is not None:
        plan.model.add(total - beyond <= up(min(rule.max, MOST_KM) + TOLERANCE)).only_enforce_if(conditions)


def _plan_quota(plan: Variables, rule: QuotaRule) -> None:
    chosen = (strip for strip in plan.task.kept_totals.strips if plan.problem.rulebook.chooses(rule, strip.cells))
    kept, (sizes, most) = sum(size_of(strip, rule.measure) for strip in chosen), _chosen_sizes(plan, rule)
    plan.fixed_cost -= (rule.cost or 0) * beyond_limits(rule, kept)
    _limit(plan, rule, sum(sizes.values()) + down(kept), most + down(kept), [])


def _totals(plan: Variables, rule: RunRule | QuotaRule) -> None:
    """Each coil has the total up to it, and the last of a run or a unit answers for it."""
    model, (sizes, most) = plan.model, _chosen_sizes(plan, rule)
    totals, going_on = plan.wholes(0, most), _going_on(plan, rule) if isinstance(rule, RunRule) else plan.links
    leaving, entering = defaultdict(list), defaultdict(list)
    for before, after, goes_on in going_on:
        model.add(totals[after] == totals[before] + sizes[after]).only_enforce_if(goes_on)
        leaving[before].append(~goes_on)
        entering[after].append(~goes_on)
    for slot in plan.slots:
        model.add(totals[slot] == sizes[slot]).only_enforce_if(entering[slot])
        has_any = plan.flag()
        model.add(totals[slot] == 0).only_enforce_if(~has_any)
        _limit(plan, rule, totals[slot], most, [has_any, *leaving[slot]])


def _going_on(plan: Variables, rule: RunRule) -> list[Link]:
    """For each link, whether it is made and lies within a run."""
    chosen, having = _chosen(plan, rule), _having(plan, rule.same)
    links = []
    for link in plan.links:
        goes_on, needs = plan.flag(), [link.made, chosen[link.before], chosen[link.after]]
        plan.model.add_bool_and(needs).only_enforce_if(goes_on)
        for before, after, conditions in _pairs(having, link):
            is_same = sameness(before) == sameness(after)
            plan.model.add(goes_on == int(is_same)).only_enforce_if(*needs, *conditions)
        links.append(link._replace(made=goes_on))
    return links
