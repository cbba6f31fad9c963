"""Checks the columns that the settings of [output] name."""

from collections.abc import Callable, Iterable, Iterator

from slabplan.inputs.findings import Findings, Place, nearest, quoted
from slabplan.model.coil_columns import CoilColumns
from slabplan.model.problem import Problem


def unknown_columns(problem: Problem, names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each with its mend."""
    columns = CoilColumns(problem)
    for name in names:
        if columns.find(name) is None:
            like = nearest(name, columns.names)
            yield (
                name,
                f"Did you mean {like}?" if like else "Name a column of the sheet Schedule, or of the orders or slabs.",
            )


def advise_on_outputs(problem: Problem, place_of: Callable[[str], Place], findings: Findings) -> None:
    output = problem.settings.output
    chosen = {
        "schedule_columns": output.schedule_columns,
        "tonnes_by": [output.tonnes_by],
        "csv_columns": output.csv_columns,
    }
    for key, names in chosen.items():
        for name, mend in unknown_columns(problem, names):
            findings.warn(place_of(f"output.{key}"), f"output.{key} names no column", quoted(name), mend)
