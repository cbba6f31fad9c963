"""The compiled kernels check no index. So the same searches run as plain Python, where each one is checked."""

import os
import subprocess
import sys
from pathlib import Path

from tests.search.small_searches import plans_and_parts

PARTS = {"whole", "window", "bundles", "window on the rolls", "bundles on the rolls", "steady on the rolls"}


def test_the_kernels_give_the_same_plans_as_plain_python():
    seeds = (next(seed for seed in range(30, 50) if plans_and_parts([seed])[1].keys() >= PARTS),)
    script = f"from tests.search.small_searches import plans_and_parts; print(plans_and_parts({seeds}))"
    plain = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", script],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert plain.stdout.strip() == str(plans_and_parts(seeds)), plain.stderr
