"""The names under which a written plan keeps what is read back from it. Released files rely on each of them."""

from pathlib import Path
from typing import Any

from slabplan.model.own_rules.cells import column_key
from slabplan.model.plan import Strip

FORMAT = 1

SCHEDULE_SHEET = "Schedule"
SETTINGS_SHEET = "Settings"
OPENING_SHEET = "On the rolls"
ALLOCATION_SHEET = "Allocation"
ORDERS_SHEET = "Orders"
UNUSED_SHEET = "Unused slabs"
LAGS_SHEET = "Not yet booked"
PLANNED_SLABS_SHEET = "Planned slabs"
START_SETTING = "plan.start"
RESUMES_SETTING = "unit 1 resumes"
FREE_AT_SETTING = "mill free at"
REVISION_SETTING = "revision"
UNITS_NAMED_SETTING = "units named so far"

#: A Strip's fields but its cells, in order, as columns of the sheets Schedule and On the rolls and as keys in the JSON.
STRIP_COLUMNS = ("slab_id", "order_id", "grade", "width_mm", "gauge_mm", "hardness", "strip_km", "hot")

#: Headers of the sheet Schedule that an order's own column must not be taken for.
_TAKEN = {"unit", "position", "pin", "note", "remark", "violations", "furnaceby", "start", "slabgrade"}
_TAKEN |= {"slabid", "slabwidthmm", "weightt", "hot", "stripkm", "unitkm", "noprecedent"}
#: And those that only a Schedule with the column wait_until has.
_CLOCK_HEADERS = {"waituntil", "zone", "shift", "pausemin", "furnace", "chargeat"}
_CLOCK_HEADERS |= {"unitid", "coilno", "coilt", "due", "end", "largestep", "revision", "tocast"}

#: Beside a coil, the wait_until that the search chose. Any other is a planner's.
SEARCH_WAIT = "search_wait"
#: Beside a coil, whether its slab is yet to be cast.
TO_CAST = "to_cast"
#: In the column pin, beside a coil before which a planner has made one.
ROLL_CHANGE_PIN = "roll change"


def header_of(name: str, *, beside_the_clock: bool = False) -> str:
    """That under which a column of the mill's own rules is kept."""
    is_taken = column_key(name) in _TAKEN or (beside_the_clock and column_key(name) in _CLOCK_HEADERS)
    return f"order.{name}" if is_taken else name


def strip_fields(strip: Strip) -> dict[str, Any]:
    return dict(zip(STRIP_COLUMNS, strip, strict=False))


def backup_of(path: Path) -> Path:
    return path.with_name(f"{path.stem}.previous{path.suffix}")
