"""A plan's file that is open for editing: its present plan, the edits that led there, and saving it."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from itertools import count as numbers_from
from pathlib import Path
from threading import Event

from slabplan.desk.draft import Draft
from slabplan.desk.editor.edits import Edit, Replace
from slabplan.desk.editor.history import History
from slabplan.desk.editor.journal import Journal, Unsaved
from slabplan.desk.editor.outcomes import lines_on_opening, lines_on_the_past, outcome_lines
from slabplan.desk.errors import BusyError, InputError, UsageError
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.locks import locked
from slabplan.desk.opening import Files, moved_on_lines, open_as_it_stands, stored_plan
from slabplan.desk.saving import Outputs
from slabplan.explain.patience import Patience
from slabplan.inputs.reading import Reading
from slabplan.model.calendar import mill_now
from slabplan.model.own_rules.cells import is_of_slab, model_field
from slabplan.model.plan import Plan
from slabplan.model.wording import count, some

_UNREADABLE = "unreadable"


class WrittenMeanwhileError(UsageError):
    """The file that would be saved over is not the one that was opened."""


class BreachError(UsageError):
    """The plan is not one for the mill."""


@contextmanager
def editing(files: Files, path: Path, outputs: Outputs = Outputs(), listener: Listener = SILENT) -> Iterator["Editor"]:
    """`outputs` are written along with the plan at each save. One planner can have a plan open only once."""
    with ExitStack() as held:
        journal = Journal(_saved_as(path))
        try:
            if path.is_file():  # or else the reader says what is wrong with it
                held.enter_context(locked(journal.path))
        except BusyError:
            raise BusyError(f"you already have a board open on {path}. Use its page, or stop it first.") from None
        yield Editor(files, path, outputs, journal, listener)


class Editor:
    """It is not for several threads at once, but its `draft` is."""

    def __init__(self, files: Files, path: Path, outputs: Outputs, journal: Journal, listener: Listener) -> None:
        self._files, self._source, self._journal, self._listener = files, path, journal, listener
        self.path = _saved_as(path)
        own = Outputs.by_suffix(self.path)
        self._outputs = Outputs(own.workbook, own.json or outputs.json, outputs.csv)
        self._superseded, self._digests = Event(), dict[Path, tuple[tuple[int, int], str]]()
        self.version = 0
        self._open()
        self._outputs.check_columns(self.problem)
        unsaved, warnings = journal.read()
        self._make_again(unsaved)
        self.notices += warnings

    def edit(self, edit: Edit) -> list[str]:
        """Returns what it has done, in words. One that cannot be made raises UsageError."""
        before = self.draft
        plan = edit.made_on(before.problem, before.plan)
        if plan == before.plan and _marks(plan) == _marks(before.plan):
            return ["Nothing has changed."]
        self.history.add(edit, plan)
        return [*self._moved_on(before, f"Done: {edit.text}."), *lines_on_the_past(before, self.draft, self.now)]

    def undo(self) -> list[str]:
        if (edit := self.history.to_undo) is None:
            return ["There is nothing to undo."]
        self.history.undo()
        return self._moved_on(self.draft, f"Undone: {edit.text}.")

    def redo(self) -> list[str]:
        if (edit := self.history.to_redo) is None:
            return ["There is nothing to redo."]
        self.history.redo()
        return self._moved_on(self.draft, f"Redone: {edit.text}.")

    @property
    def now(self) -> datetime:
        return mill_now(self.problem.settings.plan.timezone)

    @property
    def is_saved(self) -> bool:
        return self.history.is_saved and self._source == self.path

    @property
    def inquiry_columns(self) -> list[str]:
        """The orders' own columns that the mill's rules read."""
        names = self.problem.rulebook.names.items()
        return [name for key, name in names if not (is_of_slab(key) or model_field(key))]

    def changed_files(self) -> list[Path]:
        """Those that have been written since they were read."""
        return [path for path, sha256 in list(self._read.items()) if self._digest(path) != sha256]

    def reopen(self) -> list[str]:
        """Reads all the files again, and makes the unsaved edits on what they now hold."""
        unsaved = self._unsaved()
        self._open()
        self._make_again(unsaved)
        return ["The files have been read again."]

    def save(self, *, overwrite: bool = False) -> list[str]:
        if broken := self.draft.evaluation.violations:
            raise BreachError(f"The plan breaks {some(each.rule for each in broken)}, so it is not saved for the mill.")
        if not self.draft.plan.units:
            raise UsageError("The plan has no coil, so it is not saved.")
        if self.is_saved and not overwrite:
            return [f"{self.path.name} already holds this plan."]
        outputs = self._outputs.dated(self.problem.start)
        with outputs.claimed_for_next_plan(self.problem):
            if (found := self._digest(self.path, trusts_the_date=False)) not in ("", self._read.get(self.path)):
                if not overwrite:
                    raise WrittenMeanwhileError(f"{self.path.name} is not as it was when the board read it.")
                self._follow_their_names()
            draft = Draft(self.problem, self._as_next_revision(self.history.plan))
            try:
                outputs.write_plan(draft.report, self._listener)
            finally:  # the plan may be written though another output is not
                if (written := self._digest(self.path, trusts_the_date=False)) not in (found, _UNREADABLE):
                    self._note_saved(draft, written)
        return [f"Saved {self.path.name} as revision {draft.plan.names.revision}."]

    def save_copy(self) -> list[str]:
        """Beside the plan, under a name that no file has. It may break rules, and has them marked."""
        names = (f"{self.path.stem}.draft-{number}.xlsx" for number in numbers_from(1))
        path = next(path for name in names if not (path := self.path.with_name(name)).exists())
        Draft(self.problem, self.draft.plan).save(path)
        self._listener.saved([path])
        return [f"Saved a copy as {path.name}. {self.path.name} is as it was."]

    def _open(self) -> None:
        table, source = self._source, self.path if self.path.is_file() else self._source
        opened, rows_gone = open_as_it_stands(self._files, source)
        self._source = source
        self.draft, self.problem, plan = opened, opened.problem, opened.with_furnace_frozen()
        self._read = {Path(source.path): source.sha256 for source in self.problem.sources if source.role != "log"}
        self.history, self.saved_total = History(plan), opened.evaluation.cost.total
        self._revision, self._units_named = plan.names.after_edit().revision, plan.names.units_named
        self.notices = [*moved_on_lines(self.problem, rows_gone), *lines_on_opening(opened)]
        if source != table:
            self.notices.append(f"This is {source.name}, as {table.name} is saved there. Move it away to begin anew.")

    def _make_again(self, unsaved: Unsaved | None) -> None:
        made, undone = (unsaved.made, unsaved.undone) if unsaved else ([], [])
        is_same = not unsaved or unsaved.sha256 == self._read[self._source]
        failures = list(self._made(made, is_same=is_same))
        if is_same and not failures:
            for _ in range(len(undone) - len(list(self._made(undone, is_same=True)))):
                self.history.undo()
        if made:
            other = f"{self._source.name} has been written since you began. " * (not is_same)
            again = f"{len(made) - len(failures):,} of your {count(len(made), 'unsaved edit')} could be made again"
            self.notices += [other + (f"{again}." if failures or other else "Your unsaved edits are back."), *failures]
        self._show()

    def _made(self, edits: Iterable[Edit], *, is_same: bool) -> Iterator[str]:
        """Makes them, and says which cannot be."""
        for edit in edits:
            plan = self.history.plan
            try:
                if isinstance(edit, Replace) and not is_same:
                    raise UsageError("It was worked out for the plan before.")
                self.history.add(edit, edit.made_on(self.problem.with_slabs_to_cast(plan.slabs_to_cast), plan))
            except UsageError as error:
                yield f"Not made again: {edit.text}. {error}"

    def _moved_on(self, before: Draft, deed: str) -> list[str]:
        self._show()
        return [deed, *outcome_lines(before, self.draft)]

    def _show(self) -> None:
        superseded, self._superseded, self.version = self._superseded, Event(), self.version + 1
        plan = self.history.plan if self.history.is_saved else self._as_next_revision(self.history.plan)
        patience = Patience(self._superseded, seconds_after_stop=0)
        self.draft = Draft(self.problem, plan, filed=self.draft.filed, patience=patience, earlier=self.draft.evaluation)
        superseded.set()  # so that nobody goes on explaining a plan that is gone
        self.notices += [each for each in self._journal.write(self._unsaved()) if each not in self.notices]

    def _unsaved(self) -> Unsaved:
        made, undone = self.history.since_saved()
        return Unsaved(sha256=self._read[self._source], made=made, undone=undone)

    def _as_next_revision(self, plan: Plan) -> Plan:
        """No revision and no unit_id is used twice, also where a saved edit has been undone."""
        units_named = max(plan.names.units_named, self._units_named)
        names = replace(plan.names, revision=self._revision, units_named=units_named, is_edited=True)
        return plan if names == plan.names else replace(plan, names=names)

    def _follow_their_names(self) -> None:
        with suppress(InputError):
            theirs = stored_plan(self.path, Reading(settings=self.problem.settings))
            self._revision = max(self._revision, theirs.revision + 1)
            self._units_named = max(self._units_named, theirs.units_named)

    def _note_saved(self, draft: Draft, sha256: str) -> None:
        self._read.pop(self._source)
        self._source, self._read[self.path] = self.path, sha256
        self._revision, self._units_named = draft.plan.names.revision + 1, draft.plan.names.units_named
        self.saved_total = draft.evaluation.cost.total
        self.history.note_saved(draft.plan)
        self.notices = []
        self._show()

    def _digest(self, path: Path, *, trusts_the_date: bool = True) -> str:
        """Empty for a file that is not there."""
        try:
            status = path.stat()
            stamp = status.st_mtime_ns, status.st_size
            if not trusts_the_date or path not in self._digests or self._digests[path][0] != stamp:
                self._digests[path] = stamp, hashlib.sha256(path.read_bytes()).hexdigest()
        except FileNotFoundError:
            return ""
        except OSError:
            return _UNREADABLE
        return self._digests[path][1]


def _saved_as(path: Path) -> Path:
    """A plain table could not hold the pins and the notes."""
    return path if path.suffix.lower() in (".xlsx", ".json") or not path.name else path.with_suffix(".xlsx")


def _marks(plan: Plan) -> list[object]:
    return [plan.annotation(coil.slab_id) for coil in plan.coils]
