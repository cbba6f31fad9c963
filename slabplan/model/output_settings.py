"""The section of mill.toml that says what the workbook prints, and how the flat file is written."""

from typing import Literal

from pydantic import field_validator

from slabplan.model.input_settings import Encoding
from slabplan.model.sections import Section, setting

_FOR_THE_PULPIT = (
    "unit_id",
    "coil_no",
    "start",
    "grade",
    "width_mm",
    "gauge_mm",
    "coil_t",
    "large_step",
    "remark",
    "note",
)
_FOR_OTHER_SYSTEMS = (
    "revision", "unit", "position", "unit_id", "coil_no", "slab_id", "order_id", "start", "zone", "grade", "width_mm",
    "gauge_mm", "coil_t", "furnace", "charge_at", "wait_until",
)  # fmt: skip


class OutputSettings(Section):
    schedule_columns: tuple[str, ...] = setting(
        _FOR_THE_PULPIT, "The Schedule's columns that follow slab_id and order_id, and are printed with them."
    )
    tonnes_by: str = setting("grade", "The column by which the sheet Morning adds up the tonnes.")
    csv_columns: dict[str, str] = setting(
        {}, 'The columns of --csv, as a list or each as column = "its header". Default: the usual ones.'
    )
    csv_separator: str = setting(",", "The one character between its values.")
    csv_decimal_mark: Literal[".", ","] = setting(".", "The decimal mark of its numbers.")
    csv_encoding: Encoding = setting("utf-8", "Its encoding. Excel reads utf-8-sig best.")

    @field_validator("csv_columns", mode="before")
    @classmethod
    def _with_headers(cls, given: object) -> object:
        if isinstance(given, list | tuple) and not any(isinstance(name, list | dict) for name in given):
            return {str(name): str(name) for name in given}
        if not isinstance(given, dict):
            raise ValueError('write a list like ["slab_id", "start"], or a table like { slab_id = "MAT_NO" }')
        return given

    @field_validator("csv_separator")
    @classmethod
    def _one_character(cls, separator: str) -> str:
        if len(separator) != 1 or separator in '"\r\n\0' or separator.isalnum():
            raise ValueError('write one character that is no letter, digit or quote, like ";" or "\\t" for a tab')
        return separator

    @property
    def csv_headers(self) -> dict[str, str]:
        """By column."""
        return self.csv_columns or {name: name for name in _FOR_OTHER_SYSTEMS}
