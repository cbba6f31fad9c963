"""The paper's "simulated artificial method": a planner's rule of thumb, with no search."""

from slabplan.model.result import Status
from slabplan.search.context import SearchContext, run_compiled
from slabplan.search.seeding import by_arrival
from slabplan.search.task import Found, Task


def search(task: Task) -> Found:
    return run_compiled(task, _by_rule_of_thumb)


def _by_rule_of_thumb(context: SearchContext) -> Status:
    """Slabs keep their order of arrival wherever the rules allow; the others go where they fit, or are left."""
    context.offer(context.each(lambda worker, heuristic: worker.repair(heuristic(worker)), [by_arrival])[0])
    context.count(1)
    context.record_history()
    return "finished"
