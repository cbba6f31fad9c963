"""Writes habits into a mill.toml. It replaces those that it wrote before, unless they have been changed or deleted."""

import json
import re
from collections.abc import Collection, Mapping
from typing import Any, Literal, NamedTuple

import tomlkit
from tomlkit.items import AoT, Table

from slabplan.calibrate.seals import seal_of
from slabplan.reports.settings_template import toml_value

Fate = Literal["new", "as before", "changed", "dropped", "yours is kept", "stays deleted"]
Rule = dict[str, Any]


class HabitOutcome(NamedTuple):
    rule: Rule  # as the log has it; or as it was, if it is dropped
    fate: Fate


def name_code(rule: Mapping[str, Any]) -> str:
    return seal_of(str(rule.get("name", "")).strip().casefold(), 6)


def with_habits(
    text: str, habits: list[Rule], offered: Collection[str], *, overwrite: bool
) -> tuple[str, list[HabitOutcome]]:
    """`offered` has the `name_code` of each habit that the file has been given before."""
    document = tomlkit.parse(text)
    tables = document.get("rules", [])
    if not isinstance(tables, AoT):
        tables = AoT([_table(each.unwrap()) for each in document.pop("rules", [])])
    fresh, outcomes = {name_code(rule): rule for rule in habits}, {}
    for index, table in reversed(list(enumerate(tables))):
        code, was = name_code(table), table.unwrap()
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
    for code, rule in fresh.items():
        if code not in outcomes:
            is_deleted = code in offered and not overwrite
            outcomes[code] = HabitOutcome(rule, "stays deleted" if is_deleted else "new")
            if not is_deleted:
                tables.append(_fill(_table({}), rule))
    if "rules" not in document and len(tables):
        document["rules"] = tables
    dropped = (each for each in reversed(outcomes.values()) if each.fate == "dropped")
    return tomlkit.dumps(document), [*(outcomes[code] for code in fresh), *dropped]


def offered_now(offered: Collection[str], outcomes: list[HabitOutcome]) -> set[str]:
    """A habit that was dropped for lack of evidence may come back. One that was deleted is remembered for good."""
    dropped = {name_code(rule) for rule, fate in outcomes if fate == "dropped"}
    return {*offered, *(name_code(rule) for rule, _ in outcomes)} - dropped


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
    """The comments at its end are about whatever follows, so they stay."""
    comments = re.findall(r"(?m)^\s*# ?(.*?)\r?$", tables[index].as_string())
    del tables[index]
    for comment in comments:
        (tables[index - 1] if index else document).add(tomlkit.comment(comment))
