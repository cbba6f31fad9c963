"""The plans that a planner's edits have led through, and which of them the file holds."""

from typing import NamedTuple

from slabplan.desk.editor.edits import Edit, Replace
from slabplan.model.plan import Plan


class Step(NamedTuple):
    edit: Edit | None  # that led to its plan; None for the first
    plan: Plan


class History:
    def __init__(self, plan: Plan) -> None:
        self._steps, self._at = [Step(None, plan)], 0
        self._saved = self._steps[0]
        self._earliest = 0  # that has been gone back to since the last save

    @property
    def plan(self) -> Plan:
        return self._steps[self._at].plan

    @property
    def is_saved(self) -> bool:
        return self._steps[self._at] is self._saved

    @property
    def to_undo(self) -> Edit | None:
        return self._steps[self._at].edit

    @property
    def to_redo(self) -> Edit | None:
        return self._steps[self._at + 1].edit if self._at + 1 < len(self._steps) else None

    def add(self, edit: Edit, plan: Plan) -> None:
        self._at += 1
        self._steps[self._at :] = [Step(edit, plan)]

    def undo(self) -> None:
        self._at -= self.to_undo is not None
        self._earliest = min(self._earliest, self._at)

    def redo(self) -> None:
        self._at += self.to_redo is not None
        self._earliest = self._at if self.is_saved else self._earliest

    def note_saved(self, plan: Plan) -> None:
        """It is the present one, under the names that it was saved with."""
        self._saved = self._steps[self._at] = self._steps[self._at]._replace(plan=plan)
        self._earliest = self._at

    def since_saved(self) -> tuple[list[Edit], list[Edit]]:
        """The edits that make the present plan of the saved one, and those that could then be redone."""
        first = self._steps[self._earliest]
        back: list[Edit] = [] if first is self._saved else [Replace.by(first.plan, "go back to before the last save")]
        made, undone = self._steps[self._earliest + 1 : self._at + 1], self._steps[self._at + 1 :]
        return back + [step.edit for step in made if step.edit], [step.edit for step in undone if step.edit]
