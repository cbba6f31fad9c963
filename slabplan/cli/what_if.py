"""slabplan compare --scenario"""

from pathlib import Path

from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.desk.comparing import BASE, Comparison
from slabplan.explain.figures import labels_for
from slabplan.model.catalogue import TERMS
from slabplan.model.wording import count, some
from slabplan.reports.terminal import table, text

MOST_ORDERS_SHOWN = 8
_WITHIN_SPREAD = "~"


def named_scenarios(given: list[str]) -> dict[str, list[Path]]:
    """Each is FILE or NAME=FILE."""
    scenarios: dict[str, list[Path]] = {}
    for each in given:
        name, _, file = ("", "", each) if Path(each).exists() else each.rpartition("=")
        if (name := name or Path(file).stem) in (BASE, *scenarios):
            raise CommandError(Exit.USAGE, f'two plans would be called "{name}". Write --scenario NAME={file}.')
        scenarios[name] = [Path(file)]
    return scenarios


def show_comparison(comparison: Comparison) -> None:
    outcomes = comparison.outcomes
    problems = [each.problem for each in outcomes.values()]
    terms = [term.name for term in TERMS if any(map(term.is_in_use, problems))]
    labels = labels_for(*problems) | {f"cost.{name}": (f"Cost: {name}", ",.0f") for name in terms}
    labels["total"] = "Cost: total", ",.0f"
    rows = [
        [label, *(_cell(comparison, name, figure, form) for name in outcomes)]
        for figure, (label, form) in labels.items()
    ]
    runs = count(len(outcomes[BASE].runs), "seed")
    log.say("", table(("", *outcomes), rows), "", f"Each figure is the mean of {runs}, with its change in brackets.")
    log.say(
        f"A change marked {_WITHIN_SPREAD} is within the spread between seeds. Each cost is at its scenario's prices."
    )
    for name in list(outcomes)[1:]:
        change, is_within_spread = comparison.difference(name)
        verdict = "which is within the spread between seeds" if is_within_spread else "which is more than seeds differ"
        log.say("", text(f"{name}: the total changes by {change:+,.0f}, {verdict}.", "bold"))
        changes = comparison.orders(name)
        for words, sign in (("gain", 1), ("lose", -1)):
            orders = [f"{order_id} ({abs(tonnes):,.0f} t)" for order_id, tonnes in changes.items() if sign * tonnes > 0]
            log.say(text(f"  Orders that {words} tonnes on time: {some(orders, MOST_ORDERS_SHOWN) or 'none'}."))


def _cell(comparison: Comparison, scenario: str, figure: str, form: str) -> str:
    form = form.replace(".0f", ".1f") if abs(comparison.mean(BASE, figure)) < 100 else form
    mean, (change, is_within_spread) = comparison.mean(scenario, figure), comparison.difference(scenario, figure)
    is_shown = format(abs(change), form) != format(0, form)
    return f"{mean:{form}} ({_WITHIN_SPREAD * is_within_spread}{change:+{form}})" if is_shown else f"{mean:{form}}"
