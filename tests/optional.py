"""Skips for what cannot be installed on every Python."""

from importlib.util import find_spec

import pytest

NO_ORTOOLS = "OR-Tools is not installed; it has no wheel for the newest Python"
HAS_ORTOOLS = find_spec("ortools") is not None
needs_ortools = pytest.mark.skipif(not HAS_ORTOOLS, reason=NO_ORTOOLS)
