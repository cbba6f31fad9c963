"""Finds the columns that a mill's own rules name, so that they are read as carefully as the model's."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from slabplan.inputs.findings import Findings, Place, nearest, quoted
from slabplan.inputs.grid import column_letters
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.naming.vocabulary import SLABS, Column, Kind, Known
from slabplan.inputs.tables.table import Table
from slabplan.model.own_rules.cells import SLAB_PREFIX, column_key, is_of_slab, model_field
from slabplan.model.own_rules.kinds import AnyRule
from slabplan.model.own_rules.selectors import Use
from slabplan.model.settings import Settings
from slabplan.model.shared_settings import Pace
from slabplan.model.wording import bare, some

_ANY_NUMBER = Known(plausible=(-1e15, 1e15), is_the_mills_own=True)


class Places(NamedTuple):
    """The line in mill.toml of a key: in a rule, by its name, and in a pace, by its index."""

    in_rule: Callable[[str, str], Place]
    in_pace: Callable[[int, str], Place]


def find_rule_columns(table: Table, settings: Settings, places: Places, findings: Findings) -> None:
    """And those of the paces."""
    ways: dict[int, set[Use]] = defaultdict(set)
    readers: list[tuple[AnyRule | Pace, str, Callable[[str], Place]]] = [
        *((rule, f"the rule {quoted(rule.name)}", partial(places.in_rule, rule.name)) for rule in settings.rules),
        *((pace, "this pace", partial(places.in_pace, index)) for index, pace in enumerate(settings.paces)),
    ]
    for reader, subject, place in readers:
        for rule_key, name, use in dict.fromkeys(reader.columns()):
            key = column_key(name)
            if is_of_slab(key) != (table.layout is SLABS):
                continue
            indexes = _indexes(table, key)
            if complaint := _complaint(table, name, use, indexes):
                findings.fault(place(rule_key), f"{subject} {complaint[0]}", mend=complaint[1])
            elif not model_field(key):
                ways[indexes[0]].add(use)
    table.rule_columns = [
        Match(Column(table.carried[index], _kind(uses), False, _ANY_NUMBER), index, table.carried[index], None, 0)
        for index, uses in ways.items()
    ]


def without_unfit_habits(
    table: Table, settings: Settings, place: Callable[[str, str], Place], findings: Findings
) -> Settings:
    """A log may have columns that the other files lack. A priced habit over one is then left out, with a warning."""
    rules = []
    for rule in settings.rules:
        keys = {column_key(name): name for _, name, _ in rule.columns() if rule.is_habit and not rule.is_hard}
        own = (key for key in keys if is_of_slab(key) == (table.layout is SLABS) and not model_field(key))
        if lacking := next((keys[key] for key in own if not _indexes(table, key)), None):
            kind = f"a habit is left out, as the {table.layout.role} file has no column {lacking}"
            findings.warn(place(rule.name, "name"), kind, quoted(rule.name), "Export that column, or delete the rule.")
        else:
            rules.append(rule)
    return settings.with_rules(rules)


def _indexes(table: Table, key: str) -> list[int]:
    return [index for index in table.carried if bare(str(table.header.at(index))) == key.removeprefix(SLAB_PREFIX)]


def _kind(uses: set[Use]) -> Kind:
    if "range" in uses or ("number" in uses and "text" not in uses):
        return "number"
    return "flag" if "flag" in uses else "text"


def _complaint(table: Table, name: str, use: Use, indexes: list[int]) -> tuple[str, str] | None:
    """What is wrong, and its mend."""
    role, field = table.layout.role, model_field(column_key(name))
    if field:
        kind = next(column.kind for column in table.layout.columns if column.name == field)
        is_sound = use != "range" or kind in ("number", "text")
        return None if is_sound else (f"compares {name} with numbers, but it holds none", "Name a column of numbers.")
    if len(indexes) > 1:
        letters = " and ".join(map(column_letters, indexes))
        return f"names {name}, and the {role} file has that in columns {letters}", "Rename all but one."
    return None if indexes else (f"names {name}, but the {role} file has no such column", _spelling_mend(table, name))


def _spelling_mend(table: Table, name: str) -> str:
    prefix = SLAB_PREFIX * (table.layout is SLABS)
    header = name.partition(".")[2] if prefix else name
    ours = {match.header: own for own, match in table.matches.items() if model_field(column_key(prefix + own))}
    if like := nearest(header, [*table.carried.values(), *ours, *ours.values()]):
        return f"Did you mean {prefix}{ours.get(like, like)}?"
    other = f"If it is the order's, write {header} alone" if prefix else f"If it is the slab's, write slab.{header}"
    return f"{other}. The file has {some([*ours.values(), *table.carried.values()], 20)}."
