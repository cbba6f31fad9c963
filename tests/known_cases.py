"""Cases with known scores: the made-up ones in tests/cases, and the mill's where they are at hand."""

import json
import os
from pathlib import Path

import pytest

import slabplan

MADE_UP = Path(__file__).parent / "cases"
MILL = Path(os.environ.get("SLABPLAN_CASES", Path(__file__).parents[2] / "shared" / "cases"))


def case_folder(name):
    for root in (MADE_UP, MILL):
        if (root / name).is_dir():
            return root / name
    return pytest.skip(f"the mill's case {name} has no licence and is not shipped; set SLABPLAN_CASES to its folder")


def expected_scores():
    """By "case/plan file"."""
    files = [file for root in (MILL, MADE_UP) for file in sorted(root.glob("*.json"))]
    return {key: score for file in files for key, score in json.loads(file.read_bytes()).items()}


def load_case(name):
    folder = case_folder(name)
    return slabplan.load_problem(folder / "orders.xlsx", folder / "slabs.xlsx")


def best_cost(name):
    return expected_scores()[f"{name}/best-plan.csv"]["cost"]["total"]


TINY = [f"tiny-{number}" for number in range(1, 7)] + [f"tiny-own-{number}" for number in range(1, 4)]
