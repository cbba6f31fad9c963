"""The [[rules]] and [[paces]] that were learnt, as tables of mill.toml. Each has a seal, which any change breaks."""

import json
import re
from collections.abc import Mapping
from itertools import takewhile
from typing import Any

import tomlkit
from tomlkit.items import AoT, Comment, Null, Table, Whitespace

from slabplan.calibrate.seals import seal_of
from slabplan.reports.settings_template import toml_value

Values = Mapping[str, Any]


def tables_in(document: tomlkit.TOMLDocument, key: str) -> AoT:
    """They may be apart from the document, until `add_tables` puts them into it."""
    tables = document.get(key, [])
    return tables if isinstance(tables, AoT) else AoT([_table(each.unwrap()) for each in document.pop(key, [])])


def add_tables(document: tomlkit.TOMLDocument, key: str, tables: AoT, new: list[Values]) -> None:
    closing = _closing_comments(tables)
    for values in new:
        tables.append(refill(_table({}), values))
    for item in closing:
        tables[-1].add(item)
    if key not in document and len(tables):
        document[key] = tables


def is_sealed(table: Table) -> bool:
    return bool(re.search(rf"# learnt {_seal(table.unwrap())}\b", table.as_string()))


def refill(table: Table, values: Values) -> Table:
    """Key by key, which keeps the comments among them. The seal stands beside the first."""
    for key in table.keys() - values.keys():
        del table[key]
    for key, value in values.items():
        table[key] = tomlkit.value(toml_value(value))
    trivia = table["name" if "name" in values else next(iter(values))].trivia
    remark = re.sub(r"^#( learnt \w+)?", "", trivia.comment)
    trivia.comment_ws, trivia.comment = "  ", f"# learnt {_seal(values)}{remark}"
    return table


def take_out(document: tomlkit.TOMLDocument, tables: AoT, index: int) -> None:
    """The planner's comments stay."""
    texts = (item.trivia.comment for _, item in tables[index].value.body if not isinstance(item, Whitespace | Null))
    comments = list(filter(None, (re.sub(r"^#( learnt \w+\s*#?)? ?", "", text) for text in texts)))
    del tables[index]
    for comment in comments:
        (tables[index - 1] if index else document).add(tomlkit.comment(comment))


def _closing_comments(tables: AoT) -> list[Any]:
    """Takes them off the last table, as they are about whatever follows the tables."""
    body, items = tables[-1].value.body if len(tables) else [], []
    if any(isinstance(item, Comment) for _, item in takewhile(lambda entry: entry[0] is None, reversed(body))):
        while body[-1][0] is None:
            items.append(body.pop()[1])
    return items[::-1]


def _seal(values: Values) -> str:
    return seal_of(json.dumps(values, sort_keys=True, default=str))


def _table(values: Values) -> Table:
    table = tomlkit.table()
    table.trivia.indent = "\n"
    table.update({key: tomlkit.value(toml_value(value)) for key, value in values.items()})
    return table
