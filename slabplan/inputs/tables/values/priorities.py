"""A priority is a factor on a cost, but many systems keep a rank, in which 1 comes first."""

from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.amending import Rows
from slabplan.model.input_settings import InputSettings
from slabplan.model.wording import some

#: The first rank counts at most this many times the last, or a long list of ranks would outweigh every other cost.
MOST_FACTOR = 10


def settle_priorities(table: Table, rows: Rows, settings: InputSettings, findings: Findings) -> None:
    if not (match := table.matches.get("priority")):
        return
    setting = f"{table.layout.role}_priority"
    stated = [fields for _, fields in rows if isinstance(fields.get("priority"), float)]
    values = sorted({fields["priority"] for fields in stated})
    if getattr(settings, setting) == "rank":
        step = min(1, (MOST_FACTOR - 1) / max(1, len(values) - 1))
        factors = {value: 1 + step * above_last for above_last, value in enumerate(reversed(values))}
        for fields in stated:
            fields["priority"] = factors[fields["priority"]]
    elif getattr(settings, setting) is None and _look_like_ranks(values, match.header):
        kind = f"{quoted(match.header)} looks like a rank, but is read as a factor, so {values[-1]:g} comes first"
        mend = f'If {values[0]:g} should, put {setting} = "rank" under [input] in mill.toml; else put "factor".'
        detail = f"it has {some((f'{value:g}' for value in values), 5)}"
        findings.warn(table.grid.place(table.header.number, match.index), kind, detail, mend)


def _look_like_ranks(values: list[float], header: str) -> bool:
    """Under our own header, two values are the usual and the urgent, as the manual has it."""
    return len(values) > (2 if header == "priority" else 1) and all(value.is_integer() for value in values)
