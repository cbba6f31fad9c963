"""Holds the plans of plain numba against those of slabplan's own compiled search. It compiles for some minutes."""

import warnings
from unittest.mock import patch

from slabplan.search.engine.compiler import cache
from tests.search.small_searches import plans_and_parts

if __name__ == "__main__":
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        usual = plans_and_parts((2, 31))
    with patch.object(cache, "_link", side_effect=OSError("on purpose")), patch.object(cache, "_loaded", {}):
        assert plans_and_parts((2, 31)) == usual
    print("Plain numba gives the same plans.")
