"""What `solve` and `replan` share: refusing stale files, searching, and handing the plan over."""

import time
from functools import partial
from pathlib import Path
from typing import Any

from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import write_report
from slabplan.cli.signals import interrupts
from slabplan.cli.watching import watched
from slabplan.inputs.findings import Findings, Place
from slabplan.model.wording import count
from slabplan.nights.handover import Handover
from slabplan.reports.report import Report
from slabplan.reports.terminal import details
from slabplan.search.solver import solve


def refuse_stale(paths: list[Path], max_age_h: float | None, findings: Findings) -> None:
    for path in dict.fromkeys(paths):
        if (
            max_age_h is not None
            and path.is_file()
            and (age_h := (time.time() - path.stat().st_mtime) / 3600) > max_age_h
        ):
            kind = f"the file is stale: it was saved {age_h:.1f} hours ago, and --max-age-h is {max_age_h:g}"
            findings.fault(Place(str(path)), kind, mend="Export it again, and check the job that should have.")


def search_and_write(handover: Handover, search: dict[str, Any], workbook: Path | None, json: Path | None) -> Report:
    """`search` holds the keywords of the solver."""
    problem = handover.problem
    log.say(f"Read {count(len(problem.orders), 'order')} and {count(len(problem.slabs), 'slab')}.")
    found = watched("Searching", partial(solve, problem, handover.outset, **search), on_first_plan=interrupts.defer)
    interrupts.defer()
    result = handover.conclude(found)
    report = Report(problem, result.plan, result)
    if not result.plan.units:
        log.warn(report.alerts)
        raise _no_plan(report)
    log.say(*details(report))
    write_report(report, workbook, json)
    return report


def _no_plan(report: Report) -> CommandError:
    if interrupts.exit_code:
        return CommandError(interrupts.exit_code, "stopped before there was a plan; nothing was written.")
    reasons = [f"  Order {order_id}: {why[0].text}" for order_id, why in report.order_reasons.items() if why]
    lines = reasons[:5] or ["  No order is open, or short of its quantity."]
    if len(reasons) > 5:
        lines.append(f"  and {count(len(reasons) - 5, 'more order')}")
    return CommandError(
        Exit.EMPTY_PLAN, "\n".join(["the best plan is to roll nothing, so nothing was written.", *lines])
    )
