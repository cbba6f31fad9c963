"""The strip that a slab and an order make."""

from slabplan.model.base_problem import BaseProblem
from slabplan.model.own_rules.cells import Value, as_value, column_key
from slabplan.model.plan import Strip
from slabplan.model.records import Order, Slab


def strip_of(problem: BaseProblem, slab: Slab, order: Order) -> Strip:
    km = problem.coil_t(slab) * order.km_per_t
    sizes = order.width_mm, order.gauge_mm, order.hardness
    cells = problem.rulebook.cells(order) + problem.rulebook.cells(slab)
    return Strip(slab.slab_id, order.order_id, order.grade, *sizes, km, problem.is_hot(slab), cells)


def with_all_cells(problem: BaseProblem, strip: Strip) -> Strip:
    """A strip on the rolls may have been stored before a rule was written. What nothing tells is blank."""
    known = known_cells(problem, strip) if problem.rulebook.names else {}
    return strip._replace(cells=tuple((key, known.get(key)) for key in problem.rulebook.names))


def known_cells(problem: BaseProblem, strip: Strip) -> dict[str, Value]:
    order = problem.order_book.get(strip.order_id)
    own = {column_key(name): getattr(strip, name) for name in ("order_id", "grade", "width_mm", "gauge_mm", "hardness")}
    own[column_key("slab.slab_id")] = strip.slab_id
    return (
        dict(problem.rulebook.cells(order) if order else ())
        | {key: as_value(each) for key, each in own.items()}
        | dict(strip.cells)
    )
