"""What is still wrong with a plan that is being fitted, and roughly how much must go to mend it."""

from typing import NamedTuple

#: Beside the names of the rules: another order would have more tonnes late, the order itself would miss its date,
#: and coils in the furnace would start at other times.
LATE, MISSED, FURNACE = "late", "missed", "furnace"
#: The faults that only more time on the mill would mend.
OF_TIME = frozenset({"horizon", "due_date", LATE, MISSED})


class Fault(NamedTuple):
    """Where it has `km`, `slabs` or `seconds`, so much must go from the coils `first` to `at` of its unit."""

    rule: str
    at: int
    rank: int = 0  # of its unit, from 0
    first: int = 0
    km: float = 0
    slabs: int = 0
    seconds: float = 0
    detail: str = ""
    order_id: str = ""
    wait_s: int = 0  # it would be gone if its coil started so much later
