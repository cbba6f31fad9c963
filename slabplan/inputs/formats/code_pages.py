"""Tells the code page of text that is not Unicode, by which one makes words of a language out of its bytes.

On a short table that is mostly numbers, a general detector often errs, so it is asked only where none of these fits.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

_SIGNS = set("°²³µ€£–—‘’“”„…§±×·«»®©№\xa0")
_GERMAN = "äöüß"  # any mill may have German names among its own
_ALPHABETS = {
    "cp1252": ("àâçéèêëîïôùûœ", "áéíñóúºª¿¡", "áàâãçéêíóôõúºª", "àèéìòù", "åæøé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áčďéíĺľňóôŕšťúýž", "áéíóőúű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİşâîû",),
}
_CYRILLIC_WORD = re.compile("[А-ЯЁІЇЄҐ]+|[А-ЯЁІЇЄҐ]{0,3}[а-яёіїєґ]+(?:[А-Я][а-яё]+)*")
_COMMON_CYRILLIC = set("оеаинтсрвлкмпіду")
_COMMON_HANGUL = set(
    "가각간감강개객거건검것게격결경계고곡공과관광교구국권규그근글금급기긴길김께나난날남납내냉너넓네년노논농높는능니다단달담당"
    "대더데도동되된두드들등디따때또라락랍래랩략량러레려력련로록롤료루류르른를름리린립마만많말매머메면명모목무문물미민바박반받"
    "발방배백번법변별보복본부분불브블비사산삼상새생서석선설성세소속송수순스슬습승시식신실심아안않알압야약양어언업없었에여역연"
    "열영예오온와완외요용우운울원월위유으은을음의이인일임입있자작잔장재저적전절점접정제조종주준중즈지직진질집차착창처철청체초"
    "총최추출취치카코크키타탄태터테토톤통트특티파판편평포폭표품프플필하학한할함합항해행향허현협형호화확환회후"
)
_LONE_IN_LATIN_WORD = re.compile(r"[a-zA-Z][\u2e80-\uffff][a-z]")
_STRAY_SIGN = re.compile(r"(?<=[^\W\d_])[²³µ€£§±«»®©№](?=[^\W\d_])|(?<=[a-z]{3})[²³]|[²³£](?=[a-z])")
_LIKELY, _CLOSE = 0.6, 0.05


def guess_code_page(data: bytes) -> tuple[str, str]:
    """The likeliest, and another that is about as likely but reads otherwise, or ""."""
    words = b" ".join(sorted({word for word in re.findall(rb"[@-~\x80-\xff]+", data) if not word.isascii()}))
    texts = {name: _decoded(words, name) for name in _JUDGES if _decoded(data, name)}
    scores = {name: _JUDGES[name](text) for name, text in texts.items() if text}
    top = max(scores.values(), default=0)
    if top < _LIKELY:
        return _by_detector(data)
    best, *rivals = (name for name, score in scores.items() if score >= top - _CLOSE * (top < 1))
    if best == "cp949" and len(set(texts[best])) > 4:  # most Korean is also valid Chinese, but not the reverse
        rivals = []
    return best, next((name for name in rivals if texts[name] != texts[best]), "")


def _by_detector(data: bytes) -> tuple[str, str]:
    if not re.search(rb"[\x80-\xff]{4}", data) and _decoded(data, "cp1252"):
        return "cp1252", "cp1250"
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    return best.encoding if best else "latin-1", "cp1252"


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return ""


def _foreign(text: str) -> str:
    return re.sub(r"[\x00-\x7f]+", "", text)


def _as_korean(text: str) -> float:
    letters = [letter for letter in _foreign(text) if letter.isalpha()]
    is_hangul = all("가" <= letter <= "힣" and len(letter.encode("euc_kr")) == 2 for letter in letters)
    return float(is_hangul and sum(letter in _COMMON_HANGUL for letter in letters) > _LIKELY * len(letters))


def _as_chinese(text: str) -> float:
    """The everyday characters come first in GB 2312."""
    codes = [letter.encode("gb2312", "ignore") for letter in _foreign(text)]
    everyday = sum(1 if code < b"\xd8" else 0.5 for code in codes if code)
    return (everyday - len(_LONE_IN_LATIN_WORD.findall(text))) / len(codes)


def _as_cyrillic(text: str) -> float:
    letters = _foreign(text).lower()
    if len(letters) > 40 and sum(letter in _COMMON_CYRILLIC for letter in letters) < _LIKELY * len(letters):
        return 0
    return _share_in_words(text, lambda word: bool(_CYRILLIC_WORD.fullmatch(word)))


def _as_latin(alphabets: tuple[str, ...], text: str) -> float:
    def is_word(word: str, letters: str) -> bool:
        foreign = _foreign(word)
        has_plain_letters = len(foreign) < len(word) or (word.islower() and len(word) <= 2)
        has_one_case = not any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
        return has_plain_letters and has_one_case and set(foreign) <= set(letters + letters.upper())

    return max(_share_in_words(text, partial(is_word, letters=each + _GERMAN)) for each in alphabets)


def _share_in_words(text: str, is_word: Callable[[str], bool]) -> float:
    """Of the characters beyond ASCII, those that are usual signs or lie in words."""
    words = re.findall(r"[^\W\d_²³µ]+", text)
    signs = sum(letter in _SIGNS for letter in text) - len(_STRAY_SIGN.findall(text))
    return (signs + sum(len(_foreign(word)) for word in words if is_word(word))) / len(_foreign(text))


#: Each gives how well a text reads as its language, up to 1. Of equals, the first is taken.
_JUDGES: dict[str, Callable[[str], float]] = {
    "cp949": _as_korean,
    "gb18030": _as_chinese,
    **{name: partial(_as_latin, alphabets) for name, alphabets in _ALPHABETS.items()},
    "cp1251": _as_cyrillic,
}
