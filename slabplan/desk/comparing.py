"""Sets plans side by side: those of several scenarios, or those of every method."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from slabplan.desk.errors import MethodUnavailableError
from slabplan.desk.listener import SILENT, Listener
from slabplan.desk.opening import Files, open_plan, open_problem
from slabplan.desk.saving import Outputs, write
from slabplan.model.problem import Problem
from slabplan.model.result import Result
from slabplan.reports.json_file import violation_entries
from slabplan.reports.report import Report
from slabplan.scenarios import BASE, USUAL_RUNS, Comparison, compare_scenarios, scenario_problems
from slabplan.search import solver
from slabplan.search.task import Effort, Task, Watch

__all__ = ["BASE", "USUAL_RUNS", "Comparison", "compare_methods", "what_if"]

#: For each method, unless the effort is limited.
SECONDS_EACH = 10.0


def what_if(
    files: Files,
    scenarios: Mapping[str, Sequence[Path | str]],
    effort: Effort,
    runs: int,
    json: Path | None = None,
    listener: Listener = SILENT,
) -> Comparison:
    """Each scenario is some more overrides, by its name."""
    reading = files.read()
    problems = scenario_problems(
        lambda more: replace(files, overrides=[*files.overrides, *more]).read() if more else reading,
        scenarios,
        files.given_start(reading),
    )
    listener.tell(reading.findings)
    outputs = Outputs(json=json).dated(problems[BASE].start)
    with outputs.claimed([source for problem in problems.values() for source in problem.sources]):
        comparison = listener.run("Planning the scenarios", partial(compare_scenarios, problems, effort, runs))
        write(outputs.json_file({"scenarios": comparison.document()}), listener)
    return comparison


def compare_methods(
    files: Files, own_plans: Sequence[Path], effort: Effort, json: Path | None, listener: Listener
) -> dict[str, Report]:
    """By method, after the planner's own plans. All begin when the first of those does."""
    reports: dict[str, Report] = {}
    for path in own_plans:
        draft = open_plan(files, path, listener)
        reports["your plan" if len(own_plans) == 1 else f"your {path}"] = draft.report
        files = replace(files, start=draft.problem.start)
    problem = next(iter(reports.values())).problem.with_slabs_to_cast(()) if reports else open_problem(files, listener)
    if effort.time_limit is None and effort.generations is None:
        effort = effort._replace(time_limit=SECONDS_EACH)
    outputs = Outputs(json=json).dated(problem.start)
    with outputs.claimed([*problem.sources, *(source for each in reports.values() for source in each.sources)]):
        for method in solver.METHODS:
            try:
                result = listener.run(f"Method {method}", partial(_solve, problem, method, effort))
                reports[method] = Report(problem, result.plan, result)
            except MethodUnavailableError as error:
                listener.say(f"Method {method} is left out: {error}")
        plans = {
            name: {"cost": each.evaluation.cost.by_term(), "figures": asdict(each.figures)}
            | {"violations": violation_entries(each), "run": each.run}
            for name, each in reports.items()
        }
        write(outputs.json_file({"plans": plans}), listener)
    return reports


def _solve(problem: Problem, method: str, effort: Effort, watch: Watch) -> Result:
    return solver.solve(Task(problem).with_effort(effort, watch), method)
