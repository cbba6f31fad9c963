"""What the word in a column of statuses says of an order or a slab."""

import re
from collections.abc import Mapping

from slabplan.inputs.cells.measures import squeeze
from slabplan.model.input_settings import Status

_OPEN = (
    "open, new, active, released, free, ok, normal, approved, confirmed, planned, scheduled, allocated, assigned, "
    "offen, neu, aktiv, frei, freigegeben, bestätigt, geplant, eingeplant, 正常, 已释放, 已计划"
)
_HELD = (
    "hold, on hold, held, blocked, locked, stopped, suspended, quarantine, quarantined, credit hold, quality hold, "
    "QA hold, gesperrt, angehalten, 封锁, 冻结, 暂停"
)
_VOID = "cancelled, canceled, deleted, void, voided, storniert, gelöscht, 取消, 已取消, 作废, 已删除"
#: A slab that is "delivered" or "complete" may just have arrived, so each file has words of its own.
_WORDS: dict[str, dict[Status, str]] = {
    "orders": {
        "open": f"{_OPEN}, created, entered, booked, firm, in progress, in process, in production, started, partial, "
        "partially delivered, partly delivered, partially shipped, not delivered, backorder, overdue, late, "
        "angelegt, in Arbeit, in Bearbeitung, teilgeliefert, 未完成, 执行中, 生产中, 已下达, 部分交货",
        "held": _HELD,
        "closed": f"{_VOID}, closed, complete, completed, finished, done, fulfilled, delivered, fully delivered, "
        "shipped, invoiced, rejected, technically completed, geschlossen, abgeschlossen, erledigt, geliefert, "
        "ausgeliefert, abgesagt, 关闭, 已关闭, 完成, 已完成, 结案, 已结案, 已交货",
    },
    "slabs": {
        "open": f"{_OPEN}, available, unrestricted, in stock, stock, in yard, yard, ready, cast, hot, warm, cold, "
        "verfügbar, frei verwendbar, auf Lager, 在库, 可用, 合格",
        "held": f"{_HELD}, rejected, inspection, quality inspection, Qualitätsprüfung, 待判, 不合格",
        "closed": f"{_VOID}, rolled, consumed, scrap, scrapped, sold, gewalzt, verbraucht, verschrottet, Schrott, "
        "verkauft, 已轧, 已轧制, 报废, 判废",
    },
}
_MEANINGS = {
    role: {squeeze(word): status for status, words in listed.items() for word in words.split(",")}
    for role, listed in _WORDS.items()
}
#: SAP lists several codes in one cell. The first of these that is there counts.
_SAP_CODES: dict[str, Status] = {
    **dict.fromkeys(("TECO", "CLSD", "DLV", "DLFL", "TABG", "ABGS", "GLFT", "LÖVM"), "closed"),
    **dict.fromkeys(("LKD", "SPER"), "held"),
    **dict.fromkeys(("REL", "CRTD", "FREI", "EROF"), "open"),
}


def status_of(word: str, role: str, own: Mapping[str, Status]) -> Status | None:
    """None if it is unknown. The mill's `own` words count first, and a code before a word, as in "90 Closed", not."""
    if meaning := next((status for each, status in own.items() if each.casefold() == word.casefold()), None):
        return meaning
    codes = word.split() if role == "orders" else []
    by_code = next((status for code, status in _SAP_CODES.items() if code in codes), None)
    return _MEANINGS[role].get(squeeze(re.sub(r"^(\d+|\w ?[-:=])", "", word))) or by_code
