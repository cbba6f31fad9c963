"""What a spreadsheet's number format does to the meaning of a number."""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+\.?\d*)\]")
_COMPARISONS = {
    "<=": operator.le, ">=": operator.ge, "<>": operator.ne, "<": operator.lt, ">": operator.gt, "=": operator.eq,
}  # fmt: skip


class Display(NamedTuple):
    """A cell shows its value times `factor`, with these `words` beside it."""

    words: str = ""
    factor: float = 1


def is_telling(number_format: str) -> bool:
    """Whether the format shows words, a percentage or thousands."""
    return any(display != Display() for _, display in _sections(number_format))


def displayed(number_format: str, value: float) -> Display:
    sections = _sections(number_format)
    if any(condition for condition, _ in sections):
        return next((display for condition, display in sections if _holds(condition, value)), Display())
    return sections[1 if value < 0 and len(sections) > 1 else 0][1]


def _holds(condition: re.Match[str] | None, value: float) -> bool:
    return condition is None or bool(_COMPARISONS[condition[1]](value, float(condition[2])))


@lru_cache(maxsize=1000)
def _sections(number_format: str) -> list[tuple[re.Match[str] | None, Display]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return [(_CONDITION.search("".join(tokens)), _display(tokens)) for tokens in sections[:3]]


def _display(tokens: list[str]) -> Display:
    digits = [index for index, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general")]
    if not digits or any(token.lower() in ("d", "y", "h", "s", ":") for token in tokens):
        return Display()
    thousands = len(re.findall(r",(?=,*(?:[^0#?,]|$))", "".join(token[0] for token in tokens[digits[0] :])))
    words = "".join(map(_words, tokens))
    has_words = bool(re.search(r'[^\W\d_]|[%"]', words))
    return Display(words.strip(" -()") if has_words else "", 100 ** tokens.count("%") / 1000**thousands)


def _words(token: str) -> str:
    if token.startswith("[$"):  # LibreOffice and Excel write a unit typed as a currency like [$kg-407]
        return token[2:-1].partition("-")[0]
    if token[0] in '"\\':
        return token[1:-1] if token[0] == '"' else token[1:]
    return token if len(token) == 1 and (token.isalpha() or token in "% °") else ""
