"""Whether the numbers of a column are of a plausible size, and which unit would make them so."""

from statistics import median_low

from slabplan.inputs.findings import quoted
from slabplan.inputs.tables.naming.matching import Match

#: An order is queried from this size on, if it is also this many times the usual one, or the usual one is so large.
_HUGE_ORDER_T, _HUGE_FACTOR = 2000, 50


def refusal(match: Match, role: str, value: float, *, stated: bool) -> tuple[str, str]:
    """What to say of a value outside its plausible range, and the mend. `stated` is whether it has a unit."""
    column, (least, most) = match.column, match.column.known.plausible
    if value <= 0 <= least:
        return (
            "is negative" if value else "is zero",
            "Correct it." if column.needed else "Correct it, or leave it blank.",
        )
    measures = list(dict.fromkeys(column.measures.values()))
    likely = next((each for each in measures[1:] if column.is_plausible(each.convert(value))), None)
    kind = f"is outside {least:g} to {most:g} {measures[0].name if measures else ''}".strip()
    if likely is None or (stated and match.measure != measures[0]):
        return kind, "Correct it, or its unit."
    header = f"{column.name.rpartition('_')[0]} ({likely.name})"
    mend = f"If the column is in {likely.name}, head it {quoted(header)}"
    if not stated:
        mend += f', or put {column.name} = "{match.header} ({likely.name})" under [columns.{role}] in mill.toml'
    return f"{kind}, and is probably in {likely.name}", f"{mend}."


def least_huge_order_t(quantities_t: list[float], *, stated: bool) -> float:
    """From this size on an order may be in kilograms, although a mill could have one of so many tonnes."""
    usual_t = median_low([each for each in quantities_t if each > 0] or [0])
    are_all_huge = usual_t >= _HUGE_ORDER_T and not stated
    return _HUGE_ORDER_T if are_all_huge else max(_HUGE_ORDER_T, _HUGE_FACTOR * usual_t)
