"""The given plan laid out for fitting one order into it, and the edits that make one layout of another."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from slabplan.fitting.layouts import Freeze, Layout
from slabplan.fitting.pieces import Piece, Pieces, Work
from slabplan.fitting.rows import Block, Row, Rows
from slabplan.fitting.timing import Timed, Timing
from slabplan.model.limits import TOLERANCE
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.model.rules.fulfilment import tolerance_t

#: With no more coils free to move than this, every move is tried, and not only those that a fault points to.
FEW_COILS = 12


class Space:
    def __init__(
        self, problem: Problem, plan: Plan, freeze: Freeze, order: Order, held_to: Mapping[str, float]
    ) -> None:
        """`held_to` has, by id, when the orders that have had a promise must be done."""
        self.problem, self.plan, self.order, self.held_to, self.work = problem, plan, order, held_to, Work()
        self.pieces = Pieces(problem, self.work)
        self.rows, self.timing = Rows(problem, self.pieces, self.work), Timing(problem, plan, self.work)
        rows = self.rows.of_plan(plan)
        self.given = Layout(tuple(rows), {}, {}, frozenset())
        self.given.times = self.times_of(rows)
        self.coils = [piece for row in rows for piece in row.pieces]
        frozen = max(freeze.coils, bool(plan.opening and rows))
        self._coils_of: dict[str, Block] = defaultdict(tuple)
        for place, piece in enumerate(self.coils):
            piece.place, piece.is_fixed = place, place < frozen or plan.annotation(piece.coil.slab_id).pin
            self._coils_of[piece.coil.order_id] += (piece,)
        self._holders = {piece.coil.slab_id: piece for piece in self.coils}
        self._openers, self._waits = {coil.slab_id for coil in plan.roll_changes}, plan.pinned_waits
        #: The rank and the place from which on the plan may change.
        self.open_from = 0, 0
        if frozen:
            rank, at = self.find(self.given, self.coils[frozen - 1])
            self.open_from = (rank, at + 1) if freeze.is_open else (rank + 1, 0)
        self.is_small = len(self.coils) - frozen <= FEW_COILS
        self.usual_km = sum(piece.km for piece in self.coils) / len(self.coils) if self.coils else 1
        self.usual_t = sum(piece.tonnes for piece in self.coils) / len(self.coils) if self.coils else 25
        self._floors_t: dict[str, float] = {}

    # Where things are.

    def holder(self, layout: Layout, slab_id: str) -> Piece | None:
        return layout.holders[slab_id] if slab_id in layout.holders else self._holders.get(slab_id)

    def coils_of(self, layout: Layout, order_id: str) -> Block:
        return layout.coils_of[order_id] if order_id in layout.coils_of else self._coils_of[order_id]

    def made_t(self, layout: Layout, order_id: str) -> float:
        return sum([piece.tonnes for piece in self.coils_of(layout, order_id)])

    def floor_t(self, order_id: str) -> float:
        """With less, it would be shorter than in the given plan. The order to be fitted must be complete."""
        if order_id not in self._floors_t:
            order = self.problem.order_book[order_id]
            complete_t = order.quantity_t - tolerance_t(self.problem, order)
            self._floors_t[order_id] = (
                max(complete_t, 10 * TOLERANCE)
                if order is self.order
                else min(complete_t, self.made_t(self.given, order_id))
            )
        return self._floors_t[order_id]

    def is_surplus(self, layout: Layout, piece: Piece) -> bool:
        order_id = piece.coil.order_id
        return self.made_t(layout, order_id) - piece.tonnes >= self.floor_t(order_id) - TOLERANCE

    @cached_property
    def surplus_coils(self) -> int:
        """How many orders could do without one."""
        return len(
            {each.coil.order_id for each in self.coils if not each.is_fixed and self.is_surplus(self.given, each)}
        )

    def may_have_time(self, coils: int) -> bool:
        """For so many more, if the mill never stood idle and rolled no warm-up slab from stock."""
        clock, rows = self.problem.clock, self.given.rows
        changes_s = 0 if clock.stops_between(0, clock.horizon_s) else clock.roll_change_s * (len(rows) - 1)
        busy_s = changes_s + sum(row.offsets_s[-1] for row in rows)
        more_s = (coils - self.surplus_coils) * (clock.order_roll_time_s(self.order) or clock.usual_roll_time_s)
        return busy_s + more_s <= clock.open_s(self.plan.state.free_at_s, clock.horizon_s)

    def find(self, layout: Layout, piece: Piece) -> tuple[int, int]:
        return next((rank, row.place_of[piece]) for rank, row in enumerate(layout.rows) if piece in row.place_of)

    def first_open(self, rank: int, row: Row) -> int:
        """The first place in the row at which a coil may go in. It is past the end of a row that is closed."""
        if rank < self.open_from[0]:
            return len(row.pieces) + 1
        return max(self.open_from[1] if rank == self.open_from[0] else 0, row.pieces[0].coil.slab_id in self._openers)

    @property
    def first_new_rank(self) -> int:
        return self.open_from[0] + bool(self.open_from[1])

    def times_of(self, rows: Iterable[Row]) -> list[Timed]:
        times, free_at_s, change_s = [], self.plan.state.free_at_s, self.problem.clock.roll_change_s
        for row in rows:
            times.append(self.timing.of(row, free_at_s))
            free_at_s = times[-1].end_s + change_s
        return times

    # Edits.

    def without(self, layout: Layout, pieces: Collection[Piece]) -> Layout:
        if not pieces:
            return layout
        gone, rows = set(pieces), []
        for row in layout.rows:
            if row.place_of.keys().isdisjoint(gone):
                rows.append(row)
            elif rest := tuple([piece for piece in row.pieces if piece not in gone]):
                rows.append(self.rows.like(row, rest))
        orders = dict.fromkeys(piece.coil.order_id for piece in pieces)
        coils_of = {key: tuple(each for each in self.coils_of(layout, key) if each not in gone) for key in orders}
        holders = {**layout.holders, **{piece.coil.slab_id: None for piece in pieces}}
        moved = layout.moved.union(piece for piece in pieces if piece.place is not None)
        return Layout(tuple(rows), holders, {**layout.coils_of, **coils_of}, moved)

    def with_block(self, layout: Layout, block: Block, rank: int, at: int | None) -> Layout:
        """The coils are of one order. With no place, they are a new unit of that rank."""
        rows, order_id = list(layout.rows), block[0].coil.order_id
        if at is None:
            rows.insert(rank, self.rows.of(block, None, None))
        else:
            rows[rank] = self.rows.like(rows[rank], rows[rank].pieces[:at] + block + rows[rank].pieces[at:])
        holders = {**layout.holders, **{piece.coil.slab_id: piece for piece in block}}
        coils_of = {**layout.coils_of, order_id: self.coils_of(layout, order_id) + block}
        return Layout(tuple(rows), holders, coils_of, layout.moved)

    def with_rows(self, layout: Layout, first: int, end: int, rows: Sequence[Row], moved: Block = ()) -> Layout:
        """The same coils, with these rows in place of those from `first` to before `end`."""
        all_moved = layout.moved.union(piece for piece in moved if piece.place is not None)
        return Layout((*layout.rows[:first], *rows, *layout.rows[end:]), layout.holders, layout.coils_of, all_moved)

    def plan_of(self, layout: Layout) -> Plan:
        cast = (piece.slab for row in layout.rows for piece in row.pieces if piece.slab.is_to_cast)
        plan = self.plan.with_units(row.unit.held_by(self._waits) for row in layout.rows)
        return replace(plan, to_cast={slab.slab_id: slab for slab in cast})
