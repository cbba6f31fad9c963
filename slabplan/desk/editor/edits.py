"""Each change that can be made by hand. It names slabs and no places, so that it can be made again on a later plan."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, field_validator

from slabplan.desk.editing import with_changes_pinned
from slabplan.desk.errors import UsageError
from slabplan.model.plan import Annotation, Coil, KeptOut, MillState, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.records import SlabToCast
from slabplan.model.wording import count, printable, some, time_text

LONGEST_NOTE = 2000
SlabIds = Annotated[list[str], Field(min_length=1)]


class _Edit(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    @property
    def text(self) -> str:
        """To follow the word Undo."""
        raise NotImplementedError

    def made_on(self, problem: Problem, plan: Plan) -> Plan:
        """Raises UsageError with the reason if it cannot be."""
        changed = self._change(problem, plan)
        if _frozen_front(changed, plan) != _frozen_front(plan, plan):
            raise UsageError("Frozen coils do not move, and nothing can go before them: they are in the furnace.")
        return changed.named()

    def _change(self, problem: Problem, plan: Plan) -> Plan:
        raise NotImplementedError


class Put(_Edit):
    """Moves or adds coils, to stand beside another or as a unit beside that one's."""

    kind: Literal["put"] = "put"
    coils: Annotated[list[Coil], Field(min_length=1)]
    beside: str | None  # None for a new last unit
    is_after: bool = False
    is_own_unit: bool = False
    name: Annotated[str, Field(max_length=500)] = ""  # such as "unit U3", where they are more to a planner than slabs

    @property
    def text(self) -> str:
        what = self.name or _slabs(coil.slab_id for coil in self.coils)
        where = f"{'after' if self.is_after else 'before'} {'the unit of ' * self.is_own_unit}slab {self.beside}"
        return f"put {what} {where if self.beside else 'in a new last unit'}"

    def _change(self, problem: Problem, plan: Plan) -> Plan:
        block = {coil.slab_id: coil for coil in self.coils}
        check_known(problem, block.values())
        if self.beside in block:
            raise UsageError("Coils cannot be put beside themselves.")
        units = [unit.with_coils(coil for coil in unit if coil.slab_id not in block) for unit in plan.units]
        units = [unit for unit in units if unit]
        rank, at = _place_of(plan.with_units(units), self.beside) if self.beside else (len(units), 0)
        if self.is_own_unit or not self.beside:
            units.insert(rank + self.is_after, Unit(block.values()))
        else:
            host, at = units[rank], at + self.is_after
            units[rank] = host.with_coils((*host[:at], *block.values(), *host[at:]))
        return with_changes_pinned(plan, plan.with_units(units), block.values())


class TakeOut(_Edit):
    kind: Literal["take out"] = "take out"
    slab_ids: SlabIds

    @property
    def text(self) -> str:
        return f"take out {_slabs(self.slab_ids)}"

    def _change(self, _problem: Problem, plan: Plan) -> Plan:
        gone = set(_rolled(plan, self.slab_ids))
        units = (unit.with_coils(coil for coil in unit if coil.slab_id not in gone) for unit in plan.units)
        return with_changes_pinned(plan, plan.with_units(filter(None, units)), ())


class ChangeSlab(_Edit):
    """If the plan rolls the other slab too, the two change places. If not, it takes over the note and the wait."""

    kind: Literal["change slab"] = "change slab"
    slab_id: str
    other_id: str

    @property
    def text(self) -> str:
        return f"change slab {self.slab_id} for {self.other_id}"

    def _change(self, problem: Problem, plan: Plan) -> Plan:
        other = {self.slab_id: self.other_id, self.other_id: self.slab_id}
        units = [
            unit.with_coils(Coil(other.get(slab_id, slab_id), order_id) for slab_id, order_id in unit)
            for unit in plan.units
        ]
        new = [coil for unit in units for coil in unit if coil.slab_id in other]
        (slab_id,), notes = _rolled(plan, [self.slab_id]), dict(plan.annotations)
        check_known(problem, new)
        for coil in new:  # a wait and a roll change belong to the place
            was = plan.annotation(other[coil.slab_id])
            notes[coil.slab_id] = was._replace(note=plan.annotation(coil.slab_id if len(new) > 1 else slab_id).note)
        return with_changes_pinned(plan, replace(plan.with_units(units), annotations=notes), new)


class Split(_Edit):
    kind: Literal["split"] = "split"
    slab_id: str

    @property
    def text(self) -> str:
        return f"change the rolls before slab {self.slab_id}"

    def _change(self, _problem: Problem, plan: Plan) -> Plan:
        rank, at = _place_of(plan, self.slab_id)
        if not at:
            raise UsageError(f"Slab {self.slab_id} already opens its unit. Choose the coil that is to open a new one.")
        unit = plan.units[rank]
        units = *plan.units[:rank], unit.with_coils(unit[:at]), Unit(unit[at:]), *plan.units[rank + 1 :]
        return with_changes_pinned(plan, plan.with_units(units), ())


class Join(_Edit):
    """This slab's unit and the next. The two coils that meet are pinned."""

    kind: Literal["join"] = "join"
    slab_id: str

    @property
    def text(self) -> str:
        return f"join the unit of slab {self.slab_id} with the next"

    def _change(self, _problem: Problem, plan: Plan) -> Plan:
        rank, _ = _place_of(plan, self.slab_id)
        if rank + 1 == len(plan.units):
            raise UsageError("This is the last unit, so there is none to join it with.")
        first, second = plan.units[rank : rank + 2]
        units = *plan.units[:rank], first.with_coils(first + second), *plan.units[rank + 2 :]
        meeting = [coil for coil in (first[-1], second[0]) if coil.slab_id not in plan.frozen]
        return with_changes_pinned(plan, plan.with_units(units), meeting)


class Wait(_Edit):
    """This slab's unit waits until then, or with no time no longer waits."""

    kind: Literal["wait"] = "wait"
    slab_id: str
    until: NaiveDatetime | None

    @property
    def text(self) -> str:
        wait = f"wait until {time_text(self.until)}" if self.until else "start without a wait"
        return f"let the unit of slab {self.slab_id} {wait}"

    def _change(self, problem: Problem, plan: Plan) -> Plan:
        rank, _ = _place_of(plan, self.slab_id)
        unit, until = plan.units[rank], self.until and self.until.replace(microsecond=0)
        if until and not problem.start < until < problem.clock.end:
            times = f"{time_text(problem.start)} and {time_text(problem.clock.end)}"
            raise UsageError(f"{time_text(until)} is outside the plan. Give a time between {times}.")
        waiting = (slab_id for slab_id, _ in unit if plan.annotation(slab_id).wait_until)
        notes = {slab_id: plan.annotation(slab_id)._replace(wait_until=None) for slab_id in waiting}
        if until:
            notes[unit[0].slab_id] = plan.annotation(unit[0].slab_id)._replace(pin=True, wait_until=until)
        units = *plan.units[:rank], Unit(unit, wait_until=until), *plan.units[rank + 1 :]
        return _annotated(plan.with_units(units), notes)


class Pin(_Edit):
    """A coil that is let go loses its roll change and its wait too, as each of those is a pin."""

    kind: Literal["pin"] = "pin"
    slab_ids: SlabIds
    is_pinned: bool

    @property
    def text(self) -> str:
        return f"{'pin' if self.is_pinned else 'unpin'} {_slabs(self.slab_ids)}"

    def _change(self, _problem: Problem, plan: Plan) -> Plan:
        old = {slab_id: plan.annotation(slab_id) for slab_id in _rolled(plan, self.slab_ids)}
        new = {
            key: each._replace(pin=True) if self.is_pinned else Annotation(note=each.note) for key, each in old.items()
        }
        return with_changes_pinned(plan, _annotated(plan, new), ())


class Note(_Edit):
    kind: Literal["note"] = "note"
    slab_ids: SlabIds
    note: Annotated[str, Field(max_length=LONGEST_NOTE)]

    @field_validator("note")
    @classmethod
    def _as_a_cell_is_read(cls, note: str) -> str:
        return printable(" ".join(note.split()))

    @property
    def text(self) -> str:
        return (
            f'write "{self.note}" on {_slabs(self.slab_ids)}'
            if self.note
            else f"clear the note on {_slabs(self.slab_ids)}"
        )

    def _change(self, _problem: Problem, plan: Plan) -> Plan:
        slab_ids = _rolled(plan, self.slab_ids)
        return _annotated(plan, {slab_id: plan.annotation(slab_id)._replace(note=self.note) for slab_id in slab_ids})


class Replace(_Edit):
    """A whole plan for the one before, as a search found it. It makes sense only on that one."""

    kind: Literal["replace"] = "replace"
    deed: str
    units: list[tuple[list[Coil], datetime | None]]
    state: MillState
    annotations: dict[str, Annotation]
    kept_out: dict[str, KeptOut]
    to_cast: list[SlabToCast]

    @classmethod
    def by(cls, plan: Plan, deed: str) -> "Replace":
        units = [(list(unit), unit.wait_until) for unit in plan.units]
        parts = {"annotations": plan.annotations, "kept_out": plan.kept_out, "to_cast": plan.slabs_to_cast}
        return cls.model_validate({"deed": deed, "units": units, "state": plan.state, **parts})

    @property
    def text(self) -> str:
        return self.deed

    def made_on(self, problem: Problem, plan: Plan) -> Plan:
        """A frozen coil may go, as one must whose slab has been put on hold."""
        return self._change(problem, plan).named()

    def _change(self, problem: Problem, plan: Plan) -> Plan:
        new = plan.with_units(Unit(coils, wait_until=wait_until) for coils, wait_until in self.units)
        check_known(problem.with_slabs_to_cast(self.to_cast), new.coils)
        new = replace(new, state=self.state, annotations=self.annotations, kept_out=self.kept_out)
        to_cast = {slab.slab_id: slab for slab in self.to_cast}
        return replace(new, to_cast=to_cast, frozen=plan.frozen & new.placings.keys(), names=plan.names.after_edit())


ByHand = Put | TakeOut | ChangeSlab | Split | Join | Wait | Pin | Note
Edit = Annotated[ByHand | Replace, Field(discriminator="kind")]


def check_known(problem: Problem, coils: Iterable[Coil]) -> None:
    for slab_id, order_id in coils:
        if slab_id not in problem.slab_by_id:
            raise UsageError(f"The slabs file has no slab {slab_id}.")
        if order_id not in problem.order_book:
            raise UsageError(f"The orders file has no open order {order_id}.")


def _rolled(plan: Plan, slab_ids: list[str]) -> list[str]:
    rolled = {coil.slab_id for coil in plan.coils}
    if missing := [slab_id for slab_id in slab_ids if slab_id not in rolled]:
        raise UsageError(f"The plan does not roll {_slabs(missing)}.")
    return slab_ids


def _place_of(plan: Plan, slab_id: str) -> tuple[int, int]:
    _rolled(plan, [slab_id])
    return next(
        (rank, at) for rank, unit in enumerate(plan.units) for at, coil in enumerate(unit) if coil.slab_id == slab_id
    )


def _slabs(slab_ids: Iterable[str]) -> str:
    names = list(slab_ids)
    return f"slab {names[0]}" if len(names) == 1 else f"{count(len(names), 'slab')} ({some(names, 2)})"


def _annotated(plan: Plan, notes: dict[str, Annotation]) -> Plan:
    return replace(plan, annotations={**plan.annotations, **notes}, names=plan.names.after_edit())


def _frozen_front(plan: Plan, before: Plan) -> list[tuple[int, Coil, datetime | None]]:
    """As many coils as the plan `before` has up to its last frozen one, each with its unit and that one's wait."""
    length = max((at for at, coil in enumerate(before.coils, start=1) if coil.slab_id in before.frozen), default=0)
    return [(rank, coil, unit.wait_until) for rank, unit in enumerate(plan.units) for coil in unit][:length]
