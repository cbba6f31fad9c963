"""How a value is compared with its limit."""

#: Every limit is compared with this tolerance.
TOLERANCE = 1e-6


def exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE
