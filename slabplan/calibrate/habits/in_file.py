"""Writes habits into a mill.toml. It replaces those that it wrote before, unless they have been changed or deleted."""

import json
import re
from itertools import takewhile
from typing import Any, Literal, NamedTuple

import tomlkit
from tomlkit.items import AoT, Comment, Null, Table, Whitespace

from slabplan.calibrate.habits.names import Offered, Rule, edge_of, name_code, renumbered
from slabplan.calibrate.seals import seal_of
from slabplan.reports.settings_template import toml_value

Fate = Literal["new", "as before", "changed", "dropped", "yours is kept", "stays deleted"]


class HabitOutcome(NamedTuple):
    rule: Rule  # as the log has it; or as it was, if it is dropped
    fate: Fate


def with_habits(text: str, habits: list[Rule], offered: Offered, *, overwrite: bool) -> tuple[str, list[HabitOutcome]]:
    document = tomlkit.parse(text)
    tables = document.get("rules", [])
    if not isinstance(tables, AoT):
        tables = AoT([_table(each.unwrap()) for each in document.pop("rules", [])])
    fresh, outcomes = {name_code(rule["name"]): rule for rule in renumbered(habits, offered)}, {}
    for index, table in reversed(list(enumerate(tables))):
        code, was = name_code(table.get("name")), table.unwrap()
        is_ours = _is_sealed(table) or (overwrite and code in fresh)
        if code in fresh and not is_ours:
            outcomes[code] = HabitOutcome(fresh[code], "yours is kept")
        elif code in fresh:
            outcomes[code] = HabitOutcome(
                fresh[code], "as before" if _demand(was) == _demand(fresh[code]) else "changed"
            )
            _fill(table, fresh[code])
        elif is_ours:
            outcomes[code] = HabitOutcome(was, "dropped")
            _take_out(document, tables, index)
    renamed = [_limits(table.unwrap()) for table in tables if not _is_sealed(table)]
    closing = _closing_comments(tables)
    for code, rule in fresh.items():
        if code in outcomes:
            continue
        is_deleted = code in offered and not overwrite
        outcomes[code] = HabitOutcome(
            rule, "yours is kept" if _limits(rule) in renamed else "stays deleted" if is_deleted else "new"
        )
        if outcomes[code].fate == "new":
            tables.append(_fill(_table({}), rule))
    for item in closing:
        tables[-1].add(item)
    if "rules" not in document and len(tables):
        document["rules"] = tables
    dropped = (each for each in reversed(outcomes.values()) if each.fate == "dropped")
    return tomlkit.dumps(document), [*(outcomes[code] for code in fresh), *dropped]


def offered_now(offered: Offered, outcomes: list[HabitOutcome]) -> Offered:
    """A habit that was dropped for lack of evidence may come back. One that was deleted is remembered for good."""
    now = dict(offered)
    for rule, fate in outcomes:
        if fate == "dropped":
            now.pop(name_code(rule["name"]), None)
        elif fate in ("new", "changed") or name_code(rule["name"]) not in now:
            now[name_code(rule["name"])] = edge_of(rule)
    return now


def _limits(rule: Rule) -> Rule:
    return {key: value for key, value in rule.items() if key not in ("name", "cost", "evidence")}


def _closing_comments(tables: AoT) -> list[Any]:
    """Takes them off the last rule, as they are about whatever follows the rules."""
    body, items = tables[-1].value.body if len(tables) else [], []
    if any(isinstance(item, Comment) for _, item in takewhile(lambda entry: entry[0] is None, reversed(body))):
        while body[-1][0] is None:
            items.append(body.pop()[1])
    return items[::-1]


def _demand(rule: Rule) -> Rule:
    return {key: value for key, value in rule.items() if key != "evidence"}


def _seal(rule: Rule) -> str:
    return seal_of(json.dumps(rule, sort_keys=True, default=str))


def _is_sealed(table: Table) -> bool:
    return bool(re.search(rf"# learnt {_seal(table.unwrap())}\b", table.as_string()))


def _table(rule: Rule) -> Table:
    table = tomlkit.table()
    table.trivia.indent = "\n"
    table.update({key: tomlkit.value(toml_value(value)) for key, value in rule.items()})
    return table


def _fill(table: Table, rule: Rule) -> Table:
    """Key by key, which keeps the comments among them."""
    for key in table.keys() - rule.keys():
        del table[key]
    for key, value in rule.items():
        table[key] = tomlkit.value(toml_value(value))
    name = table["name"]
    remark = re.sub(r"^#( learnt \w+)?", "", name.trivia.comment)
    name.trivia.comment_ws, name.trivia.comment = "  ", f"# learnt {_seal(rule)}{remark}"
    return table


def _take_out(document: tomlkit.TOMLDocument, tables: AoT, index: int) -> None:
    """The planner's comments stay."""
    texts = (item.trivia.comment for _, item in tables[index].value.body if not isinstance(item, Whitespace | Null))
    comments = list(filter(None, (re.sub(r"^#( learnt \w+\s*#?)? ?", "", text) for text in texts)))
    del tables[index]
    for comment in comments:
        (tables[index - 1] if index else document).add(tomlkit.comment(comment))
