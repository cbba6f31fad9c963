"""The units that headers and cells may name, and how each converts to ours."""

import re
from typing import NamedTuple

from slabplan.inputs.grid import plain


class Measure(NamedTuple):
    name: str
    factor: float = 1.0
    zero: float = 0.0

    def convert(self, value: float) -> float:
        # Rounded, so that 24058 kg is the same number as 24.058 t.
        return value if self.factor == 1 else round((value - self.zero) * self.factor, 9)


#: By spelling, as `squeeze` leaves it. Our own unit comes first.
Measures = dict[str, Measure]


def squeeze(text: str) -> str:
    """Only its letters and digits, so that case, spacing and punctuation do not count."""
    spelt = plain(text).replace("ä", "ae").replace("ö", "oe").replace("ü", "ue").replace("%", "percent")
    return re.sub(r"[\W_]+", "", spelt)


def _measures(*rows: tuple[Measure, str]) -> Measures:
    return {squeeze(word): measure for measure, words in rows for word in (measure.name, *words.split())}


WEIGHT = _measures(
    (Measure("t"), "to tne ton tons tonne tonnes tonnen mt metricton metrictons metrictonnes 吨"),
    (Measure("kg", 0.001), "kgm kgs kilo kilos kilogram kilograms kilogramm 千克 公斤"),
    (Measure("lb", 0.00045359237), "lbs pound pounds"),
    (Measure("short ton", 0.90718474), "shorttons st shtn uston ustons netton nettons"),
)
INCH = Measure("in", 25.4)
LENGTH = _measures(
    (Measure("mm"), "millimetre millimetres millimeter millimeters 毫米"),
    (Measure("m", 1000), "metre metres meter meters 米"),
    (INCH, "inch inches zoll"),
    (Measure("cm", 10), "centimetre centimetres centimeter centimeters 厘米"),
    (Measure("ft", 304.8), "foot feet"),
)
TEMPERATURE = _measures(
    (Measure("°C"), "oc degc celsius gradc 摄氏度 度"),
    (Measure("°F", 5 / 9, 32), "degf fahrenheit"),
)
DURATION = _measures(
    (Measure("s"), "sec secs second seconds sek sekunden 秒"), (Measure("min", 60), "minutes minuten 分钟")
)
MINUTES = _measures(
    (Measure("min"), "mins minute minutes minuten 分钟"),
    (Measure("h", 60), "hr hrs hour hours std stunden 小时"),
    (Measure("s", 1 / 60), "sec secs second seconds sek sekunden 秒"),
)
PERCENT = _measures((Measure("%"), "pct prozent"))

_COUNTS = {
    "st",
    "stk",
    "stueck",
    "pc",
    "pcs",
    "pce",
    "piece",
    "pieces",
    "ea",
    "each",
    "coil",
    "coils",
    "件",
    "块",
    "卷",
}
_EVERYDAY = {"in", "to", "st", "min", "second"}
#: By the end of a column's name.
BY_SUFFIX = {"t": WEIGHT, "mm": LENGTH, "c": TEMPERATURE, "s": DURATION, "min": MINUTES, "percent": PERCENT}


def measure_named(measures: Measures, text: str) -> Measure | None:
    """Reads `kg`, `[kg]` and `(in kg)` alike."""
    word = "in" if text.strip("()[] ") in ('"', "″", "′′", "''", "”") else squeeze(text)
    return measures.get(word) or (measures.get(word[2:]) if word.startswith("in") else None)


def measures_mentioned(measures: Measures, text: str) -> list[Measure]:
    """In a sentence, such as "Weight in kg". A short word that is also an everyday one counts only in brackets."""
    words = [word for word in re.findall(r"[^\W\d_]+", plain(text)) if len(word) > 1 and word not in _EVERYDAY]
    marked = re.findall(r"(?<=[(\[])[^()\[\]]+|(?<=\bin )\w\b|(?:short|us|net) tons?", plain(text))
    whole = measure_named(measures, text)
    found = [whole] if whole else [measure_named(measures, each) for each in marked]
    return list(dict.fromkeys(filter(None, found if any(found) else map(measures.get, words))))


def measure_names(measures: Measures) -> str:
    return ", ".join(dict.fromkeys(each.name for each in measures.values()))


def is_measure(text: str) -> bool:
    return any(measure_named(each, text) for each in BY_SUFFIX.values() if each is not MINUTES)


def is_count(text: str) -> bool:
    """In a column of units, ST is SAP's word for pieces, though in a header it is short tons."""
    return squeeze(text) in _COUNTS
