"""A change from one strip to the next, looked up in its jump table."""

from typing import NamedTuple

from slabplan.model.limits import exceeds
from slabplan.model.sections import JumpTable
from slabplan.model.wording import brief


class Jump(NamedTuple):
    setting: str  # the table's key in mill.toml
    table: JumpTable
    before: float
    after: float
    size: float
    measure: str = ""  # of the size, where it is not that of the two values

    @property
    def limit(self) -> float:
        return self.table[-1][0] if self.table else 0

    @property
    def is_forbidden(self) -> bool:
        return exceeds(self.size, self.limit)

    @property
    def cost(self) -> float:
        """A forbidden jump costs the last row, so that a plan with one can still be compared."""
        if not self.table or not exceeds(self.size, 0):
            return 0
        return next((cost for up_to, cost in self.table if not exceeds(self.size, up_to)), self.table[-1][1])

    @property
    def breach(self) -> str:
        step = f"from {self.before:g} to {self.after:g} is a jump of {brief(self.size, self.limit)}{self.measure}"
        return f"{step}, and {self.setting} ends at {self.limit:g}"
