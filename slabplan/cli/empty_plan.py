"""How `solve` and `replan` end when there is nothing to roll."""

from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.signals import interrupts
from slabplan.explain.words.reasons import reason_text
from slabplan.model.wording import count
from slabplan.reports.report import Report


def refuse_empty(report: Report) -> None:
    if not report.plan.units:
        log.warn(report.alerts)
        raise _no_plan(report)


def _no_plan(report: Report) -> CommandError:
    if interrupts.exit_code:
        return CommandError(interrupts.exit_code, "stopped before there was a plan; nothing was written.")
    reasons = [
        f"  Order {order_id}: {reason_text(why[0])}" for order_id, why in report.diagnosis.of_orders.items() if why
    ]
    lines = reasons[:5] or ["  No order is open, or short of its quantity."]
    if len(reasons) > 5:
        lines.append(f"  and {count(len(reasons) - 5, 'more order')}")
    return CommandError(
        Exit.EMPTY_PLAN, "\n".join(["the best plan is to roll nothing, so nothing was written.", *lines])
    )
