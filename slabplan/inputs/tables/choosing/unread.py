"""Names the columns that are not read, but could change what a row means. Each is named once, in few warnings."""

from fnmatch import fnmatchcase

from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.tables.choosing.looks import Look, look_of
from slabplan.inputs.tables.choosing.order_columns import says_what_remains
from slabplan.inputs.tables.choosing.rivals import naming
from slabplan.inputs.tables.naming.matching import known_matches, resembled
from slabplan.inputs.tables.naming.vocabulary import ORDERS, SLABS, TIMES_OF_DAY
from slabplan.inputs.tables.table import Table
from slabplan.model.settings import Settings
from slabplan.model.wording import bare, count, some

#: How many columns one warning names.
MOST_NAMED = 20
#: The columns of ours that could read each, the likeliest first. The looks that matter most come first too.
_READERS: dict[Look, tuple[str, ...]] = {
    "hold": ("hold",),
    "status": ("status",),
    "yes or no": ("hold", "closed"),
    "week": ("due_week",),
    "time of day": ("due_time", "available_time"),
    "rank": ("priority",),
    "quantity": ("delivered_t",),
    "date": ("due", "available_at", "not_before"),
    "size": ("head_width_mm", "tail_width_mm"),
    "time": ("due", "available_at"),
}
#: Without its holds or its due dates a plan looks fine and is wrong, so these have warnings of their own.
_VITAL: dict[Look, str] = {"hold": "hold", "date": "due"}


def query_unread(table: Table, settings: Settings, findings: Findings) -> None:
    chosen = getattr(settings.columns, table.layout.role)
    unread = _unread(table, chosen, settings.input.carried_columns)
    lacking = [each for each in table.layout.columns if each.name not in (*table.matches, *chosen)]
    optional = [each for each in lacking if not each.needed and not each.known.is_lenient]
    misspelt = {column.name: index for index, header in unread.items() if (column := resembled(header, optional))}
    for name, index in misspelt.items():
        header = unread.pop(index)
        mend = f"If it is {name}, {naming(table.layout, name, header)}."
        findings.warn(
            table.grid.place(table.header.number, index), f"the column {quoted(header)} is not used", mend=mend
        )
    if table.layout not in (ORDERS, SLABS) or not set(table.layout.needed) <= set(table.matches):
        return
    found = {index: look for index in unread if (look := look_of(table, index, settings.input))}
    looks = {index: look for index, look in found.items() if not _is_declined(table, look, chosen)}
    free = [each.name for each in lacking if _could_be_read(table, each.name)]
    for look, name in _VITAL.items():
        if name in free and (indexes := [index for index, each in looks.items() if each == look]):
            _query_vital(table, name, indexes, findings)
            looks = {index: each for index, each in looks.items() if each != look}
    if looks:
        _query_others(table, looks, free, findings)


def _unread(table: Table, chosen: dict[str, str], dismissed: tuple[str, ...]) -> dict[int, str]:
    """But for those that the user dismisses, and the tonnes that the quantity already allows for."""
    read = {*table.matched_indexes(), *table.unit_columns.values(), *(each.index for each in table.rule_columns)}
    patterns = ["*".join(map(bare, each.split("*"))) for each in dismissed]
    settled = {name for name, header in chosen.items() if not header}
    settled |= {"quantity_t", "delivered_t"} if says_what_remains(table) else set()
    return {
        index: header
        for index, header in table.carried.items()
        if index not in read
        and not any(fnmatchcase(bare(header), pattern) for pattern in patterns)
        and settled.isdisjoint(each.column.name for each in known_matches(table.layout, index, header, {}))
    }


def _is_declined(table: Table, look: Look, chosen: dict[str, str]) -> bool:
    """The user says that the file has no column of the kind, or which its holds are."""
    if look == "hold":
        return "hold" in chosen
    names = {column.name for column in table.layout.columns}
    return chosen.get(next((name for name in _READERS[look] if name in names), "")) == ""


def _could_be_read(table: Table, name: str) -> bool:
    if name in TIMES_OF_DAY:
        return TIMES_OF_DAY[name] in table.matches
    return name != "delivered_t" or not says_what_remains(table)


def _query_vital(table: Table, name: str, indexes: list[int], findings: Findings) -> None:
    headers = [quoted(table.carried[index]) for index in indexes]
    kind = f"no column is read as {name}, but {'one of ' * (len(headers) > 1)}{some(headers, MOST_NAMED)} could be it"
    mend = f'Under [columns.{table.layout.role}] in mill.toml, put {name} = {headers[0]}, or "" if none is.'
    findings.warn(table.grid.place(table.header.number, indexes[0]), kind, mend=mend)


def _query_others(table: Table, looks: dict[int, Look], free: list[str], findings: Findings) -> None:
    """`free` are the columns of ours that the file lacks."""
    readers = {index: next((name for name in _READERS[look] if name in free), "") for index, look in looks.items()}
    indexes = sorted(looks, key=lambda index: (not readers[index], list(_READERS).index(looks[index])))
    first, role = indexes[0], table.layout.role
    header = quoted(table.carried[first])
    named = (f"{quoted(table.carried[index])} looks like a {looks[index]}" for index in indexes)
    example = f", as in {readers[first]} = {header} if it is that" if readers[first] else ""
    mend = (
        f"To read one, name it under [columns.{role}] in mill.toml{example}. "
        f"To pass it over, list it under [input], as in carried_columns = [{header}]."
    )
    kind = f"{count(len(indexes), 'column')} that could matter to the plan {'are' if indexes[1:] else 'is'} not read"
    findings.warn(table.grid.place(table.header.number, first), kind, some(named, MOST_NAMED), mend)
