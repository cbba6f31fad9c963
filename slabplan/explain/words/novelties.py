"""Something with no precedent, beside the nearest thing that the mill has done."""

import math
from datetime import datetime

from slabplan.model.precedent.measures import RISE_LATE, Measure, noun_of, size_text
from slabplan.model.precedent.record import DaringCoil, Deed, Novelty, Opening
from slabplan.model.wording import count, past, time_text

_MOST = {"thin": "thinnest", "thick": "thickest", "wide": "widest", "hard": "hardest"}


def novelty_text(novelty: Novelty) -> str:
    if isinstance(novelty, DaringCoil):
        return _of_coil(novelty)
    unlike = " or ".join(map(noun_of, novelty.columns))
    opens = f"The unit opens on {_opening(novelty.opening)}, and none has opened on such a {unlike}."
    return f"{opens} The nearest opened on {_opening(novelty.nearest)}{_on(novelty.nearest.when)}."


def measure_name(novelty: Novelty) -> str:
    if not isinstance(novelty, DaringCoil):
        return "opening"
    return novelty.measure.trait.word if novelty.is_new_strip else novelty.measure.name


def _of_coil(coil: DaringCoil) -> str:
    measure, deed, nearest = coil.measure, coil.deed, coil.nearest
    word, on = measure.trait.word, _on(nearest.when)
    if measure == RISE_LATE:
        rise, most = (f"{each.feat:g} mm at km {each.strip:.1f}" for each in (deed, nearest))
        return f"The width rises by {rise}. The nearest that the mill has come is a rise of {most}{on}."
    strip, other = (
        f"{noun_of(measure.trait.column)} {size_text(measure.trait.column, each.strip)}" for each in (deed, nearest)
    )
    if coil.is_new_strip:
        return f"It has {strip}. The {_MOST[word]} strip in the log has {other}{on}."
    furthest = {"early": "earliest", "late": "latest", "step": "largest", "run": "longest"}[measure.feat.kind]
    does = {"early": "stands at", "late": "ends at", "step": "comes after", "run": "makes"}[measure.feat.kind]
    return (
        f"Strip of {strip} {does} {_feat(measure, deed, nearest)}. "
        f"For strip so {word}, the mill's {furthest} is {_feat(measure, nearest, deed)}, with {other}{on}."
    )


def _feat(measure: Measure, deed: Deed, other: Deed) -> str:
    feat = measure.feat
    if feat.kind == "step":
        return f"a {feat.direction} in {noun_of(feat.column)} of {size_text(feat.column, max(0, deed.feat))}"
    if feat.kind == "run":
        return f"a run of {count(int(deed.feat), 'coil')} of one {noun_of(feat.column)}"
    return f"position {-deed.feat:.0f}" if feat.kind == "early" else f"km {past(deed.feat, other.feat, 1)}"


def _opening(opening: Opening) -> str:
    hardness = "" if math.isnan(opening.hardness) else f", hardness {opening.hardness:g}"
    return f"{opening.grade} {opening.width_mm:g} x {opening.gauge_mm:g} mm{hardness}".lstrip()


def _on(when: datetime | None) -> str:
    return f", on {time_text(when)}" if when else ""
