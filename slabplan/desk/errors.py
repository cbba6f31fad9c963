"""All that a job raises for a front end to report. Each message is ready for the user."""

from slabplan.inputs.findings import InputError
from slabplan.reports.saving import OutputError
from slabplan.search.task import KeptUnitsError, MethodUnavailableError

__all__ = ["BusyError", "InputError", "KeptUnitsError", "MethodUnavailableError", "OutputError", "UsageError"]


class UsageError(ValueError):
    """The job was asked for in a way that cannot be right, whatever the files hold."""


class BusyError(OutputError):
    """Another run holds the output."""
