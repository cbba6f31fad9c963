"""slabplan bench"""

from dataclasses import replace
from datetime import datetime
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli import options
from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import claimed, write
from slabplan.cli.signals import while_listening
from slabplan.inputs.reading import Reading
from slabplan.model.wording import count
from slabplan.reports.terminal import table, text

EXAMPLES = ("slabplan bench --quick", "slabplan bench monday tuesday --runs 10 --time-limit 60 -o my-results")


def command(
    folders: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FOLDER...",
            help="Cases, each with orders.xlsx and slabs.xlsx. Default: made-up ones of the paper's 14 sizes.",
        ),
    ] = None,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FOLDER", help="For the results. A run that was stopped resumes from it."
        ),
    ] = Path("bench-results"),
    quick: Annotated[bool, typer.Option("--quick", help="The five smallest sizes, and few, short runs.")] = False,
    runs: Annotated[int | None, typer.Option(metavar="N", min=1, help="For each method and case. Default: 20.")] = None,
    generations: Annotated[int | None, typer.Option(metavar="N", min=1, help="For each run. Default: 500.")] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="S", min=0, callback=options.finite, help="For the exact method on each case. Default: 600."
        ),
    ] = None,
    overrides: options.Set = None,
) -> Exit:
    """Run the published experiment: every method, many times, on many cases."""
    if not all(map(find_spec, ("scipy", "matplotlib", "ortools"))):
        raise CommandError(Exit.USAGE, "bench needs more packages: run pip install scipy matplotlib ortools")
    from slabplan.bench import analysis, experiment

    if overrides and not folders:
        raise CommandError(Exit.USAGE, "--set applies to cases of your own, so name their folders.")
    design = experiment.QUICK if quick else experiment.FULL
    exact_s = design.exact_s if time_limit is None else time_limit
    design = experiment.Design(runs or design.runs, generations or design.generations, exact_s)
    readings = {
        str(folder): Reading.of(folder / "orders.xlsx", folder / "slabs.xlsx", None, overrides or ())
        for folder in folders or ()
    }
    record = output / "runs.jsonl"
    starts = {each.case: datetime.fromisoformat(each.start) for each in experiment.kept_outcomes(record) if each.start}
    cases = {name: each.problem(each.settings.plan.start or starts.get(name)) for name, each in readings.items()}
    cases = cases or experiment.generated_cases(experiment.QUICK_SIZES if quick else experiment.SIZES)
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(Exit.FAILED, f"the folder {output} cannot be made: {error.strerror}.") from None

    jobs = experiment.jobs_of(cases, design)
    with claimed(None, record, ()):
        done = {
            experiment.Job(each.case, each.method, each.seed, each.key): each
            for each in experiment.kept_outcomes(record)
        }
        waiting = [job for job in jobs if job not in done]
        log.say(f"{count(len(jobs), 'run')} in all; {len(jobs) - len(waiting):,} are already in {record}.")
        with log.progress("Experiment") as show:
            for job in waiting:
                show(sum(each in done for each in jobs) / len(jobs), f"{job.case}, {job.method}")
                done[job] = while_listening(partial(experiment.run_job, job, cases[job.case], design))
                experiment.keep(record, replace(done[job], start=cases[job.case].start.isoformat()))

    results = analysis.Analysis(done[job] for job in jobs)
    for title, (header, *rows) in results.tables().items():
        log.say("", text(title, "bold"), table(header, rows))
    plots = {output / "convergence.png": results.convergence_plot(), output / "gaps.png": results.gaps_plot()}
    write({output / "results.md": analysis.markdown(results.tables()).encode(), **plots})
    return Exit.DONE
