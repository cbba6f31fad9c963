"""Exit codes. Programs rely on them, so they never change."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    FAILED = 1
    USAGE = 2
    BAD_INPUT = 3
    BROKEN_RULES = 4
    BUSY = 5
    EMPTY_PLAN = 6


class CommandError(Exception):
    """Ends a command with a message and an exit code."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code
