"""Finds the starts that a planner has typed over in the sheet Schedule. Each is a wait_until."""

from collections.abc import Mapping, Sequence
from datetime import datetime, time, timedelta

from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.cells.times_of_day import time_of_day
from slabplan.inputs.findings import Place, UnreadableError, quoted
from slabplan.inputs.grid import Cell
from slabplan.inputs.plans.stored_values import stored_count, stored_time
from slabplan.inputs.reading import Reading
from slabplan.model.wording import time_text

#: A spreadsheet may round a time, or drop its seconds.
SAME_TIME = timedelta(minutes=1)


class WrittenStarts:
    """The starts as slabplan wrote them, from the rows of the sheet Allocation and the two times in the furnace."""

    def __init__(self, allocation: Sequence[Mapping[str, Cell]], reheats: Sequence[timedelta]) -> None:
        rows = [(row, start) for row in allocation if (start := stored_time(row.get("start")))]
        self._starts = {str(row.get("slab_id")): start for row, start in rows}
        self._places = {(row.get("unit_id"), stored_count(row.get("coil_no")), start) for row, start in rows}
        self._reheats = reheats if allocation else ()

    def of(self, slab_id: str, cells: Mapping[str, Cell]) -> datetime | None:
        """The first workbooks kept no second copy, but a start that does not fit its row's furnace_by was typed."""
        start, furnace_by = stored_time(cells.get("start")), stored_time(cells.get("furnace_by"))
        if slab_id not in self._starts and self._starts and not furnace_by:  # a row that was added
            return min(self._starts.values())
        if slab_id in self._starts or not (furnace_by and self._reheats):
            return self._starts.get(slab_id, start)
        soonest, latest = furnace_by + min(self._reheats), furnace_by + max(self._reheats)
        is_copied = start and (start in self._starts.values() or soonest - SAME_TIME < start < latest + SAME_TIME)
        return start if is_copied else latest

    def typed(self, slab_id: str, cells: Mapping[str, Cell], place: Place, reading: Reading) -> datetime | None:
        """None too where the start came along with a row that was copied, or was given another slab."""
        cell, written = cells.get("start", ""), self.of(slab_id, cells)
        if cell == "" or not (written and self._reheats):
            return None
        try:
            start = _moment(cell, written, reading)
        except UnreadableError as error:
            reading.findings.warn(
                place, f"the start that was typed {error.kind}, and is not used", quoted(cell), error.mend
            )
            return None
        as_written = cells.get("unit_id"), stored_count(cells.get("coil_no")), start
        if abs(start - written) < SAME_TIME or as_written in self._places:
            return None
        if start < written:
            kind = "the start that was typed is sooner than the plan's, and a time can only make a coil wait"
            reading.findings.warn(
                place, kind, f"slab {slab_id}, {time_text(start)}", "To roll it sooner, move its row up."
            )
            return None
        return start


def _moment(cell: Cell, written: datetime, reading: Reading) -> datetime:
    """A time of day alone is the first such time from the written start on."""
    if (since_midnight := time_of_day(cell)) is not None:
        moment = datetime.combine(written, time()) + since_midnight
        return moment + timedelta(days=moment <= written - SAME_TIME)
    return parse_moment(cell, reading.settings.plan.timezone, reading.settings.input.date_order)
