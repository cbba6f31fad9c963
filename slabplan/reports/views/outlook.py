"""How a plan that looks ahead is divided, and how full its days are."""

from collections.abc import Sequence

from slabplan.explain.load import DayLoad
from slabplan.model.evaluation import RolledCoil
from slabplan.model.wording import count, day_and_time
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView, Tone

#: A page or a screen shows so many days.
MOST_DAYS = 15
_BRIEFLY = {
    "zone": "zone",
    "open_h": "open h",
    "rolling_h": "roll h",
    "roll_change_h": "change h",
    "spare_h": "spare h",
    "units": "units",
    "coil_t": "tonnes",
    "to_cast_t": "to cast",
}


def zone_sentences(report: Report) -> list[str]:
    """None for a plan that does not look ahead."""
    zoning = report.zoning
    if zoning.outlook_s is None:
        return []
    begins, units = day_and_time(report.problem.clock.moment(zoning.outlook_s)), len(zoning.handed_units)
    handed = f"{_amount(zoning.handed)} and {count(units, 'unit')}" if units else "nothing"
    cut = zoning.last_before_the_cut and report.name_of(zoning.last_before_the_cut)
    goes_on = f" {cut.unit_id} goes on in the outlook after coil {cut.coil_no}." if cut else ""
    to_cast = report.figures.to_cast_slabs
    of_caster = f", {to_cast:,} of them from slabs yet to be cast" if to_cast else ""
    outlook = f"{_amount(zoning.outlook)}{of_caster}" if zoning.outlook else "nothing"
    return [f"For the mill, until {begins}: {handed}.{goes_on}", f"Outlook, not for the mill: {outlook}."]


def _amount(coils: Sequence[RolledCoil]) -> str:
    return f"{sum(coil.coil_t for coil in coils):,.0f} t in {count(len(coils), 'coil')}"


def load_view(report: Report) -> TableView:
    lines = [Line(day._asdict(), Tone.OUTLOOK if day.zone == "outlook" else Tone.PLAIN) for day in report.load]
    sums = {name: sum(line.values[name] for line in lines) for name in DayLoad._fields[3:]}
    return TableView(list(DayLoad._fields), [*lines, Line(sums | {"zone": "in all"}, opens_group=True, is_bold=True)])


def brief_load(report: Report) -> TableView:
    """For the morning page and the terminal."""
    rows = [
        (f"{day_and_time(day.start)[:3]} {day.start:%m-%d}", *(getattr(day, name) for name in _BRIEFLY))
        for day in report.load[:MOST_DAYS]
    ]
    return TableView.of_rows(("day", *_BRIEFLY.values()), rows)
