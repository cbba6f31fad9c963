"""Adds to a user's mill.toml, and keeps all else in it, comments included."""

from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Table


def with_additions(text: str, additions: Mapping[str, Sequence[str]], *, replacing: bool = False) -> bytes:
    """`additions` has lines of TOML by section. A key that is there stays as it is, unless `replacing`."""
    document = tomlkit.parse(f"{text.rstrip()}\n")
    for section, lines in additions.items():
        if lines:
            table = _section(document, section.split("."))
            for line in lines:
                if replacing:
                    _replace(table, tomlkit.parse(f"{line}\n"))
                elif not line.startswith("#"):
                    _add_new(table, tomlkit.parse(f"{line}\n"))
                elif isinstance(table, Table) and not table.is_super_table() and line not in text:
                    table.add(tomlkit.comment(line.removeprefix("# ")))
    return tomlkit.dumps(document).encode()


def _section(table: Any, path: list[str]) -> Any:
    for depth, name in enumerate(path, start=1):
        if name not in table:
            table[name] = tomlkit.inline_table() if isinstance(table, InlineTable) else tomlkit.table(depth < len(path))
        table = table[name]
    return table


def _replace(table: Any, new: Any) -> None:
    for name, value in new.items():
        table[name] = value.unwrap() if isinstance(table, InlineTable) else value


def _add_new(table: Any, new: Any) -> None:
    spellings = {name.casefold(): name for name in table}
    for name, value in new.items():
        if name.casefold() not in spellings:
            table[name] = value.unwrap() if isinstance(table, InlineTable) else value
        elif isinstance(value, Mapping):
            _add_new(table[spellings[name.casefold()]], value)
