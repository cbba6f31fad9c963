"""Writes habits into a mill.toml. It replaces those that it wrote before, unless they have been changed or deleted."""

from typing import Literal, NamedTuple

import tomlkit

from slabplan.calibrate.habits.names import Offered, Rule, edge_of, name_code, renumbered
from slabplan.calibrate.sealed_tables import add_tables, is_sealed, refill, tables_in, take_out

Fate = Literal["new", "as before", "changed", "dropped", "yours is kept", "stays deleted"]


class HabitOutcome(NamedTuple):
    rule: Rule  # as the log has it; or as it was, if it is dropped
    fate: Fate


def with_habits(text: str, habits: list[Rule], offered: Offered, *, overwrite: bool) -> tuple[str, list[HabitOutcome]]:
    document = tomlkit.parse(text)
    tables = tables_in(document, "rules")
    fresh, outcomes = {name_code(rule["name"]): rule for rule in renumbered(habits, offered)}, {}
    for index, table in reversed(list(enumerate(tables))):
        code, was = name_code(table.get("name")), table.unwrap()
        is_ours = is_sealed(table) or (overwrite and code in fresh)
        if code in fresh and not is_ours:
            outcomes[code] = HabitOutcome(fresh[code], "yours is kept")
        elif code in fresh:
            outcomes[code] = HabitOutcome(
                fresh[code], "as before" if _demand(was) == _demand(fresh[code]) else "changed"
            )
            refill(table, fresh[code])
        elif is_ours:
            outcomes[code] = HabitOutcome(was, "dropped")
            take_out(document, tables, index)
    renamed = [_limits(table.unwrap()) for table in tables if not is_sealed(table)]
    for code, rule in fresh.items():
        if code in outcomes:
            continue
        is_deleted = code in offered and not overwrite
        outcomes[code] = HabitOutcome(
            rule, "yours is kept" if _limits(rule) in renamed else "stays deleted" if is_deleted else "new"
        )
    add_tables(document, "rules", tables, [rule for code, rule in fresh.items() if outcomes[code].fate == "new"])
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


def _demand(rule: Rule) -> Rule:
    return {key: value for key, value in rule.items() if key != "evidence"}
