"""Runs the published experiment, and resumes one that was stopped."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

from slabplan.desk.errors import UsageError
from slabplan.desk.listener import Listener
from slabplan.desk.opening import Files
from slabplan.desk.saving import Outputs, make_folder, write
from slabplan.model.wording import count
from slabplan.search.task import Watch


def run_experiment(
    folders: Sequence[Path],
    overrides: Sequence[str],
    output: Path,
    listener: Listener,
    *,
    quick: bool,
    runs: int | None,
    generations: int | None,
    exact_s: float | None,
) -> dict[str, list[list[str]]]:
    """With no `folders`, the cases are made up. It returns the tables of results by title, each with its header."""
    if not all(map(find_spec, ("scipy", "matplotlib", "ortools"))):
        raise UsageError("bench needs more packages: run pip install scipy matplotlib ortools")
    from slabplan.bench import analysis, experiment

    usual = experiment.QUICK if quick else experiment.FULL
    design = experiment.Design(
        runs or usual.runs, generations or usual.generations, usual.exact_s if exact_s is None else exact_s
    )
    readings = {str(each): Files(each / "orders.xlsx", each / "slabs.xlsx", None, overrides).read() for each in folders}
    record = output / "runs.jsonl"
    starts = {each.case: datetime.fromisoformat(each.start) for each in experiment.kept_outcomes(record) if each.start}
    cases = {name: each.problem(each.settings.plan.start or starts.get(name)) for name, each in readings.items()}
    cases = cases or experiment.generated_cases(experiment.QUICK_SIZES if quick else experiment.SIZES)
    jobs = experiment.jobs_of(cases, design)

    def run_the_rest(watch: Watch) -> None:
        for job in waiting:
            listener.working_on(f"{job.case}, {job.method}")
            watch.progress(sum(each in done for each in jobs) / len(jobs), math.nan)
            done[job] = experiment.run_job(job, cases[job.case], design)
            experiment.keep(record, replace(done[job], start=cases[job.case].start.isoformat()))

    make_folder(output)
    with Outputs(json=record).claimed(()):
        kept = experiment.kept_outcomes(record)
        done = {experiment.Job(each.case, each.method, each.seed, each.key): each for each in kept}
        waiting = [job for job in jobs if job not in done]
        listener.say(f"{count(len(jobs), 'run')} in all; {len(jobs) - len(waiting):,} are already in {record}.")
        listener.run("Experiment", run_the_rest)
    results = analysis.Analysis(done[job] for job in jobs)
    plots = {output / "convergence.png": results.convergence_plot(), output / "gaps.png": results.gaps_plot()}
    write({output / "results.md": analysis.markdown(results.tables()).encode(), **plots}, listener)
    return results.tables()
