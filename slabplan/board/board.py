"""What the page acts on: a plan that is open for editing, and any proposal that is shown in its place."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any

from slabplan.board.jobs import Job
from slabplan.board.requests import Act, Change, Improve, Look, Promise, Request, Save
from slabplan.desk.draft import Draft
from slabplan.desk.editor import proposals
from slabplan.desk.editor.editor import Editor
from slabplan.desk.editor.proposals import Proposal
from slabplan.desk.errors import UsageError
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.searching import Effort
from slabplan.model.evaluation import RolledUnit
from slabplan.model.wording import printable, printable_lines
from slabplan.reports.board_views.lists import changes_view, standing_view
from slabplan.reports.board_views.timeline import timeline_view
from slabplan.reports.board_views.unit import columns_of, unit_view

Document = dict[str, Any]


class OutdatedError(UsageError):
    """The request was made on a plan that is no longer the present one."""


class Board:
    """Each public method that takes a request is one that the page may make."""

    def __init__(self, editor: Editor, effort: Effort = Effort(), listener: Listener = SILENT) -> None:
        self._editor, self._effort, self._listener = editor, effort, listener
        self._lock, self._columns = RLock(), columns_of(editor.problem)
        self._job: Job | None = None

    @property
    def shown(self) -> Draft:
        proposal = self._job and self._job.proposal
        return (proposal and proposal.draft) or self._editor.draft

    def look(self, look: Look) -> Document:
        with self._lock:
            return self._state(look)

    def pulse(self, _request: Request) -> Document:
        """Little enough to be asked for every second."""
        job = self._job
        return {
            "version": self._editor.version,
            "changed_files": [path.name for path in self._editor.changed_files()],
            "job": job
            and {"title": job.title, "share": job.share, "remark": job.remark, "has_ended": bool(job.proposal)},
        }

    def edit(self, change: Change) -> Document:
        return self._done(change, lambda: self._editor.edit(change.edit))

    def undo(self, act: Act) -> Document:
        return self._done(act, self._editor.undo)

    def redo(self, act: Act) -> Document:
        return self._done(act, self._editor.redo)

    def save(self, save: Save) -> Document:
        if save.how == "copy":
            return self._done(save, self._editor.save_copy)
        return self._done(save, lambda: self._editor.save(overwrite=save.how == "overwrite"))

    def reopen(self, act: Act) -> Document:
        with self._turn(act):
            lines = self._editor.reopen()
            self._columns = columns_of(self._editor.problem)
            return self._state(act.look, lines)

    def dismiss(self, look: Look) -> Document:
        self._editor.notices = []
        return self.look(look)

    def mend(self, act: Act) -> Document:
        return self._started(act, "Mend", lambda draft, listener: proposals.mend(draft, self._effort, listener))

    def improve(self, asked: Improve) -> Document:
        effort = self._effort._replace(seed=self._effort.seed + asked.version)
        effort = effort if effort.generations else effort._replace(time_limit=asked.seconds)
        return self._started(asked, "Improve", lambda draft, listener: proposals.improve(draft, effort, listener))

    def promise(self, asked: Promise) -> Document:
        return self._started(
            asked, "Promise", lambda draft, _: proposals.promise(draft, asked.asked, displace=asked.displace)
        )

    def stop(self, look: Look) -> Document:
        if job := self._job:
            job.stop()
        return self.look(look)

    def take(self, act: Act) -> Document:
        with self._lock:
            if not (edit := self._job and self._job.proposal and self._job.proposal.edit):
                raise OutdatedError("There is no proposal to take.")
            self._job = None
            return self._done(act, lambda: self._editor.edit(edit))

    def discard(self, look: Look) -> Document:
        with self._lock:
            if self._job:
                self._job.stop()
            self._job = None
            return self._state(look)

    def close(self) -> None:
        """It waits for a save that is under way."""
        with self._lock:
            if self._job:
                self._job.stop()
                self._job.wait(5)

    def report_fault(self, error: Exception) -> str:
        message = f"An internal fault: {error!r}. Your edits so far are kept. Please report it."
        self._listener.warn([message])
        return message

    @contextmanager
    def _turn(self, act: Act) -> Iterator[None]:
        with self._lock:
            if act.version != self._editor.version:
                raise OutdatedError("The plan has been changed in another tab, so that was not done. This is it now.")
            if self._job:
                raise OutdatedError(f"{self._job.title} is still open. Take or discard what it proposes first.")
            yield

    def _done(self, act: Act, deed: Callable[[], list[str]]) -> Document:
        with self._turn(act):
            return self._state(act.look, deed())

    def _started(self, act: Act, title: str, work: Callable[[Draft, Listener], Proposal]) -> Document:
        with self._turn(act):
            draft = self._editor.draft
            is_allowed = draft.evaluation.is_allowed  # or else a search begins with coils left out, and gains those
            self._job = Job(title, lambda listener: work(draft, listener), self.report_fault, shows_gain=is_allowed)
            return self._state(act.look)

    def _state(self, look: Look, said: Sequence[str] = ()) -> Document:
        editor, pulse = self._editor, self.pulse(look)
        proposal = self._job.proposal if self._job and pulse["job"]["has_ended"] else None
        draft, history = (proposal and proposal.draft) or editor.draft, editor.history
        unit = _chosen(draft, look)
        return pulse | {
            "file": editor.path.name,
            "revision": editor.draft.plan.names.revision,
            "is_saved": editor.is_saved,
            "saved_total": editor.saved_total,
            "to_undo": history.to_undo and history.to_undo.text,
            "to_redo": history.to_redo and history.to_redo.text,
            "said": [*map(printable, said)],
            "notices": [*map(printable_lines, editor.notices)],
            "inquiry_columns": editor.inquiry_columns,
            "standing": standing_view(draft.report),
            "timeline": timeline_view(draft.report, editor.now),
            "unit": unit and unit_view(draft.report, unit, self._columns),
            "proposal": proposal and self._proposal_view(proposal),
        }

    def _proposal_view(self, proposal: Proposal) -> Document:
        before, after = self._editor.draft.plan, (proposal.draft or self._editor.draft).plan
        changed = {change.slab_id: change.after.unit for change in proposal.changes if change.after}
        return {
            "lines": [*map(printable, proposal.lines)],
            "changes": changes_view(before, after, proposal.changes),
            "changed_slabs": list(changed),
            "changed_units": sorted(set(changed.values())),
            "is_shown": proposal.draft is not None,
            "can_be_taken": proposal.edit is not None,
        }


def _chosen(draft: Draft, look: Look) -> RolledUnit | None:
    units, name = draft.evaluation.units, draft.plan.names.coils.get(look.slab_id or "")
    by_id = {unit.unit_id: unit for unit in units}
    by_number = units[min(max(1, look.number), len(units)) - 1] if units else None
    return by_id.get(name.unit_id if name else look.unit_id, by_number)
