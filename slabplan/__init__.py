"""Slab allocation and rolling schedules for hot strip mills.

The names in `__all__` are the whole public interface; see docs/python.md. The modules inside the package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slabplan.api import *

__all__ = [
    "Backtest",
    "Coil",
    "Comparison",
    "Draft",
    "Evaluation",
    "InputError",
    "Learning",
    "Order",
    "Plan",
    "Problem",
    "Promise",
    "Result",
    "Review",
    "Settings",
    "Slab",
    "StoredPlan",
    "backtest",
    "compare",
    "evaluate",
    "learn",
    "load_plan",
    "load_problem",
    "open_plan",
    "promise",
    "read_plan",
    "replan",
    "review",
    "solve",
    "write_plan",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Imports on first use, so that the command line can listen for Ctrl-C from its first moment."""
    if name == "__version__":
        return import_module("importlib.metadata").version("slabplan")
    if name not in __all__:
        raise AttributeError(f"module 'slabplan' has no attribute {name!r}")
    return getattr(import_module("slabplan.api"), name)
