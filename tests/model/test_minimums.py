"""Adds a hard minimum to a copy of the package, by the edits that the developer's page lists, and plans with it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import slabplan

RULE = """
from slabplan.model.rule_kinds import Breach, UnitRule

def check(_problem, unit):
    if len(unit.strips) < 6:
        yield Breach("it has too few slabs")

DEFINITION = UnitRule(name="unit_least", meaning="A unit has at least 6 slabs.", check=check, is_minimum=True)
"""
KERNEL = '    charge(state, row, SLOT_OF["unit_least"], breach(6.0 - unit.slabs, 1.0))\n'
SCRIPT = """
from slabplan import solve
from slabplan.desk.draft import Draft
from slabplan.desk.searching import Effort, Search, replan
from tests.builders import at, order, problem_of, slab

# The narrow slabs come first, and the width may not rise. So the unit must be built again, one coil at a time.
orders = [order("narrow", quantity_t=122.5, width_mm=1100), order("wide", quantity_t=122.5, width_mm=1400)]
slabs = [slab(f"S{n}", width_mm=1100 if n < 5 else 1400, available_at=at(seconds=n)) for n in range(10)]
problem = problem_of(orders, slabs, warmup={"max_slabs": 0}, mill={"cold_reheat_min": 0}, replan={"freeze_min": 2})
plan = solve(problem, method="manual", threads=1).plan
# Two coils are in the furnace, which alone would be too few.
night = replan(problem, Search(Effort(threads=1), "manual", bound=False), Draft(problem, plan).as_stored())
print(len(plan.coils), night.plan == plan, night.result.warnings)
"""


def test_a_rule_that_says_it_is_a_minimum_needs_no_other_edit(tmp_path):
    package = shutil.copytree(Path(slabplan.__file__).parent, tmp_path / "slabplan")
    (package / "model/rules/unit_least.py").write_text(RULE, encoding="utf-8")
    with (package / "search/engine/pricing/unit_rules.py").open("a", encoding="utf-8") as kernels:
        kernels.write(KERNEL)
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-W", "ignore", "-c", SCRIPT]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == "10 True ()", done.stderr
