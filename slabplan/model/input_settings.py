"""The sections of mill.toml that say how the files are read."""

from typing import Annotated, Literal

from pydantic import AfterValidator, ValidationInfo, field_validator

from slabplan.model.sections import Section, setting


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name or "ascii")
    except (LookupError, ValueError):
        raise ValueError('no such encoding; write one like "cp1252" or "gb18030"') from None
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]
Status = Literal["open", "held", "closed"]


class InputSettings(Section):
    date_order: Literal["day-first", "month-first"] | None = setting(
        None, "How to read 05/01/2026: day-first or month-first. Default: as the rest of its column shows."
    )
    decimal_mark: Literal[".", ","] | None = setting(
        None, "How to read 1.250 in a cell of text. Default: as the rest of its column shows."
    )
    encoding: Encoding | None = setting(None, "The code page of text files that are not Unicode. Default: detected.")
    yes_words: tuple[str, ...] = setting((), "The mill's own words for yes, in columns such as hold.")
    no_words: tuple[str, ...] = setting((), "The mill's own words for no.")
    statuses: dict[str, Status] = setting(
        {}, 'What the mill\'s own words in a column of statuses mean: "open", "held" or "closed".'
    )
    orders_priority: Literal["factor", "rank"] | None = setting(
        None, "How to read the orders' priority: as a factor, or as a rank in which 1 comes first. Default: factor."
    )
    slabs_priority: Literal["factor", "rank"] | None = setting(None, "The same for the slabs' priority.")
    carried_columns: tuple[str, ...] = setting(
        (), "The headers of columns that are rightly not read, so that no warning names them. A * stands for any text."
    )
    orders_sheet: str | None = setting(None, "The sheet with the orders. Default: the one with their columns.")
    slabs_sheet: str | None = setting(None, "The sheet with the slabs. Default: the one with their columns.")
    log: str | None = setting(
        None, "A production log, relative to this file. What a plan has no precedent for is flagged. Default: none."
    )
    log_sheet: str | None = setting(None, "The sheet with the production log. Default: the one with its columns.")

    @field_validator("no_words")
    @classmethod
    def _one_meaning_each(cls, words: tuple[str, ...], others: ValidationInfo) -> tuple[str, ...]:
        yes_words = {word.casefold() for word in others.data.get("yes_words", ())}
        if both := [word for word in words if word.casefold() in yes_words]:
            raise ValueError(f"{both[0]} is in yes_words too; keep it in one list")
        return words


class ColumnSettings(Section):
    orders: dict[str, str] = setting({}, 'Our column = "your header", for the orders file; "" means that it has none.')
    slabs: dict[str, str] = setting({}, "The same for the slabs file.")
    plan: dict[str, str] = setting({}, "The same for plan files of your own.")
    log: dict[str, str] = setting({}, "The same for a production log.")
