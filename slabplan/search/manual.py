"""The paper's "simulated artificial method": a planner's rule of thumb, with no search."""

from slabplan.model.result import Status
from slabplan.search.run import Run, run_compiled
from slabplan.search.seeding import by_arrival
from slabplan.search.task import Found, Task


def search(task: Task) -> Found:
    return run_compiled(task, _by_rule_of_thumb)


def _by_rule_of_thumb(run: Run) -> Status:
    """Slabs keep their order of arrival wherever the rules allow; the others go where they fit, or are left."""
    run.offer(run.each(lambda bench, heuristic: bench.mend(heuristic(bench)), [by_arrival])[0])
    run.count(1)
    run.mark()
    return "finished"
