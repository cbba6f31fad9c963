"""The page's requests that change nothing. Each is answered for the plan that is shown."""

from threading import Lock

from slabplan.board.board import Board, Document
from slabplan.board.requests import Places, Request, Subject, Words
from slabplan.desk.editor import choices
from slabplan.desk.editor.choices import Drop, Fault, OtherSlab
from slabplan.model.wording import printable
from slabplan.reports.board_views.lists import found_view, free_slabs_view, short_orders_view, slab_text


class Questions:
    def __init__(self, board: Board) -> None:
        self._board, self._placing = board, Lock()

    def attention(self, _request: Request) -> Document:
        """It may take a second or two, and ends early when the plan is edited."""
        report = (draft := self._board.shown).report
        concerns = [{"text": printable(each.text), "is_urgent": each.urgent} for each in report.concerns]
        warnings = [
            {"text": " ".join(map(printable, each.splitlines())), "is_urgent": False} for each in report.warnings
        ]
        return {"concerns": concerns + warnings if draft is self._board.shown else None}

    def short(self, _request: Request) -> Document:
        return short_orders_view(self._board.shown.report)

    def free(self, _request: Request) -> Document:
        return free_slabs_view(self._board.shown.report)

    def find(self, asked: Words) -> Document:
        return found_view(self._board.shown.report, asked.words)

    def story(self, subject: Subject) -> Document:
        draft = self._board.shown
        order, slab = (subject.id, None) if subject.kind == "order" else (None, subject.id)
        lines = draft.explain(order=order, slab=slab, with_room=subject.with_room)["lines"]
        outcome = next((each for each in draft.evaluation.orders if each.order.order_id == order), None)
        return {
            "lines": [*map(printable, lines)],
            "is_short": bool(outcome and outcome.short_t),
            "is_late": bool(outcome and outcome.late_t),
        }

    def coils_of(self, order: Subject) -> Document:
        """Those that may move, in whichever units they are."""
        plan = self._board.shown.plan
        return {"coils": [coil for coil in plan.coils if coil.order_id == order.id and coil.slab_id not in plan.frozen]}

    def coils_for(self, order: Subject) -> Document:
        return {"coils": choices.coils_for(self._board.shown, order.id)}

    def other_slabs(self, slab: Subject) -> Document:
        draft = self._board.shown

        def offer(other: OtherSlab) -> Document:
            name = other.holder and draft.report.name_of(other.holder)
            where = f"swap with {name.unit_id}, coil {name.coil_no}" if name else "free"
            text = printable(slab_text(draft.problem, other.slab))
            return {
                "id": other.slab.slab_id,
                "text": text,
                "where": where,
                "cost": other.cost,
                "is_ready": other.is_ready,
            }

        return {"slabs": [*map(offer, choices.other_slabs(draft, slab.id))]}

    def places(self, asked: Places) -> Document:
        with self._placing:  # they share what has been worked out
            dropping = choices.dropping(self._board.shown, asked.coils)
            if asked.number is not None:
                return {"gap": _reason(dropping.gap), "places": [*map(_place, dropping.in_unit(asked.number))]}
            best = {number: _place(drop) for number, drop in dropping.best_by_unit().items()}
            return {"gap": _reason(dropping.gap), "best": best, "own_units": [*map(_place, dropping.as_own_unit())]}


def _place(drop: Drop) -> Document:
    return {
        "beside": drop.beside,
        "is_after": drop.is_after,
        "is_own_unit": drop.is_own_unit,
        "cost": drop.cost,
        "rule": _reason(drop.fault),
    }


def _reason(fault: Fault | None) -> str | None:
    if fault is None:
        return None
    by = f"by {fault.km:.1f} km" if fault.km else f"by {fault.slabs} slabs" if fault.slabs > 1 else ""
    return printable(f"{fault.rule}: {fault.detail}" if fault.detail else f"{fault.rule} {by}".strip())
