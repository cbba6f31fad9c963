"""What the orders' balances say of the coils that were rolled, since the two exports are seldom of one moment."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from enum import Enum, auto
from itertools import accumulate

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.plan import Coil, Lag
from slabplan.model.problem import SAME_BALANCE_T, Problem
from slabplan.model.wording import count, some
from slabplan.nights.progress import Made, Progress


class Booking(Enum):
    BOOKED = auto()  # its tonnes have come off
    CLOSED = auto()  # its order is no longer open, and these coils would have completed it
    GONE = auto()  # its order is no longer open, though these coils would not have completed it
    UNBOOKED = auto()
    UNKNOWN = auto()


CAME_OFF = Booking.BOOKED, Booking.CLOSED
#: Towards the belief that the mill has got so far. A coil that is not booked may have been rejected, but seldom is.
_WEIGHTS = {Booking.BOOKED: 1, Booking.CLOSED: 1, Booking.GONE: 1, Booking.UNBOOKED: -2, Booking.UNKNOWN: -1}
#: So many rejected coils are believed, however few others were rolled.
FEW_REJECTS = 8


class Balances:
    """Today's, against those that the earlier plan saw. Its coils that lagged then come before any others."""

    def __init__(self, stored: StoredPlan, problem: Problem, came_back: Collection[str]) -> None:
        lags = (lag for lag in stored.lags if lag.balance_t and lag.slab_id not in came_back)
        self._pending = [Made(lag.slab_id, lag.order_id, lag.coil_t) for lag in lags]
        before_t = {**stored.quantities_t, **{lag.order_id: lag.balance_t for lag in stored.lags if lag.balance_t}}
        self._before_t = {key: tonnes for key, tonnes in before_t.items() if key not in problem.left_out.faulty_orders}
        self._now_t = {order.order_id: order.quantity_t for order in problem.orders}

    @property
    def can_tell(self) -> bool:
        return bool(self._before_t)

    @property
    def fall_t(self) -> float:
        """In all, less what had yet to come off. An order that has left the file may only have been cancelled."""
        falls = (max(0, tonnes - self._now_t.get(key, 0)) for key, tonnes in self._before_t.items())
        return sum(falls) - sum(each.coil_t or 0 for each in self._pending)

    def has_open_fall_but_for(self, coils: Iterable[Coil]) -> bool:
        """Whether an order that none of these makes has fallen and is still open, as a cancelled one is not."""
        others = (self._now_t.keys() & self._before_t.keys()) - {each.order_id for each in self._pending}
        others -= {coil.order_id for coil in coils}
        return any(self._now_t[key] < self._before_t[key] - SAME_BALANCE_T for key in others)

    def bookings(self, made: Sequence[Made]) -> list[Booking]:
        """An order's fall goes to its earliest coils."""
        return self._bookings([*self._pending, *made])[len(self._pending) :]

    def _bookings(self, made: Sequence[Made]) -> list[Booking]:
        all_t, so_far_t, found = defaultdict[str | None, float](float), defaultdict[str, float](float), []
        for each in made:
            all_t[each.order_id] += each.coil_t or 0
        for _, order_id, coil_t in made:
            if order_id is None or order_id not in self._before_t or not coil_t:
                found.append(Booking.UNKNOWN)
                continue
            before_t, now_t = self._before_t[order_id], self._now_t.get(order_id)
            so_far_t[order_id] += coil_t
            if now_t is None:
                found.append(Booking.CLOSED if all_t[order_id] > before_t - coil_t / 2 else Booking.GONE)
            elif now_t > before_t + coil_t / 2:  # the order has been raised
                found.append(Booking.UNKNOWN)
            else:
                found.append(Booking.BOOKED if before_t - now_t > so_far_t[order_id] - coil_t / 2 else Booking.UNBOOKED)
        return found

    def unbooked(self, made: Sequence[Made]) -> tuple[list[Made], list[Made]]:
        """The coils that have yet to come off, and the earlier ones that never did."""
        made = [*self._pending, *made]
        bookings = self._bookings(made)
        booked = max((index + 1 for index, each in enumerate(bookings) if each in CAME_OFF), default=0)
        rejected = [index for index in range(booked) if bookings[index] is Booking.UNBOOKED]
        if len(rejected) > max(FEW_REJECTS, booked / 2):  # no mill is that bad: the file books only whole orders
            booked, rejected = 0, []
        first = next((index for index in range(booked, len(made)) if bookings[index] is Booking.UNBOOKED), len(made))
        lagging = [
            each
            for each, booking in zip(made[first:], bookings[first:], strict=True)
            if booking not in CAME_OFF and each.coil_t and each.order_id in self._now_t
        ]
        return lagging, [made[index] for index in rejected]

    def lags(self, lagging: Sequence[Made], listed: Sequence[Made]) -> tuple[Lag, ...]:
        """`listed` are the rolled coils whose slabs the yard list still has."""
        behind, in_yard = {each.slab_id: each for each in lagging}, {each.slab_id: each for each in listed}
        return tuple(
            Lag(
                slab_id,
                order_id or "",
                coil_t or 0,
                slab_id in in_yard,
                self._now_t.get(order_id or "") if slab_id in behind else None,
            )
            for slab_id, order_id, coil_t in (in_yard | behind).values()
        )


def booked_ahead(progress: Progress, balances: Balances, problem: Problem) -> list[int]:
    """The places of the plan's next coils by which the balances have fallen, and which are therefore rolled."""
    units, run = progress.ahead(), list[int]()
    is_running = bool(units) and progress.lines[units[0][0]].unit == progress.unit
    while units:
        before = [*progress.made, *map(progress.made_at, run)]
        heads = [_booked_head(progress, balances, before, unit) for unit in (units[:1] if is_running else units)]
        rank = max(range(len(heads)), key=lambda rank: heads[rank][0])
        run += heads[rank][1]
        if heads[rank][1] != units.pop(rank):
            break
        is_running = False
    made = [*progress.made, *map(progress.made_at, run)]
    bookings = balances.bookings(made)[len(progress.made) :]
    while bookings and bookings[-1] not in CAME_OFF:  # the order was cancelled, with coils of it further on
        bookings.pop()
    run = run[: len(bookings)]
    orders = {
        progress.lines[place].coil.order_id for place, each in zip(run, bookings, strict=True) if each in CAME_OFF
    }
    # One order alone may have been cut or cancelled, so it counts only if it is still open and its time has come.
    start = progress.lines[run[-1]].start if run else None
    is_due = start is not None and start < problem.start
    return run if len(orders) > 1 or (Booking.BOOKED in bookings and is_due) else []


def _booked_head(
    progress: Progress, balances: Balances, before: Sequence[Made], unit: Sequence[int]
) -> tuple[int, list[int]]:
    """How many of the unit's first coils have come off, and the places as far as they reach."""
    bookings = balances.bookings([*before, *map(progress.made_at, unit)])[len(before) :]
    leads = list(accumulate((_WEIGHTS[each] for each in bookings), initial=0))
    length = leads.index(max(leads))
    return sum(each in CAME_OFF for each in bookings[:length]), list(unit[:length])


def report_bookings(lagging: Sequence[Made], rejected: Sequence[Made], problem: Problem, findings: Findings) -> None:
    place = Place(problem.path_of("orders"))
    if lagging:
        coils, tonnes = count(len(lagging), "coil"), sum(each.coil_t or 0 for each in lagging)
        kind = f"the balances have not fallen by the last {coils} rolled, so {tonnes:,.1f} t are taken off"
        tell = findings.note if problem.settings.replan.gone_when == "charged" else findings.warn
        tell(place, kind, _orders(lagging))
    if rejected:
        kind = (
            f"the tonnes of {count(len(rejected), 'coil')} never came off, so they count as rejected and are made again"
        )
        findings.warn(place, kind, _orders(rejected), "If the coils were good, correct the balances.")


def _orders(coils: Collection[Made]) -> str:
    return f"for {some((str(each.order_id) for each in coils), 6)}"
